"""Answer one request from R. Errors and warnings travel as text, in R's words."""

import math
import re
from typing import Any

from recp._base.runtime.notices import collected
from recp._r import calls, codec

_CALLS = calls.CALLS | calls.METHODS
_WORDS = {
    r"\blevel(?==| must)": "sig.lvl",
    r"\bpermutations(?==| must)": "R",
    r"\bn_changes\b": "k",
    r"\brecp\.divisive": "re.divisive",
    r"\brecp\.agglomerative": "re.agglo",
    r"\bcopy_number\b": "re.copynumber",
    r"\b([XZ])\.T\b": r"t(\1)",
    r"\bnumpy\.diff": "diff",
    r"\(NaN\)": "(NA)",
    r"\bTrue or False": "TRUE or FALSE",
    r"\bNone\b": "NULL",
    r"\b(sig|min|max|block|n|matched)_(lvl|size|changes|jobs|filter|distance)\b": r"\1.\2",
}


def answer(request: bytes | bytearray) -> bytearray:
    """From ``list(call, args)`` to ``list(value or error, warnings)``, both serialised."""
    with collected() as notices:
        try:
            asked = codec.decode(bytes(request))
            arguments = {name: _as_meant(value) for name, value in asked["args"].items()}
            reply = {"value": _CALLS[asked["call"]](**arguments)}
        except KeyboardInterrupt:
            reply = {"error": "Interrupted."}
        except Exception as error:
            reply = {"error": _in_r_words(str(error))}
    return bytearray(codec.encode(reply | {"warnings": list(map(_in_r_words, notices))}))


def _as_meant(value: Any) -> Any:
    """R users compute counts, and 0.07 * 200 is not quite 14."""
    if isinstance(value, float) and math.isclose(value, whole := round(value, 0), rel_tol=1e-12):
        return whole
    return value


def _in_r_words(message: str) -> str:
    if unknown := re.search(r"unexpected keyword argument '(\w+)'", message):
        return f"unused argument ({unknown[1].replace('_', '.')})"
    for pattern, word in _WORDS.items():
        message = re.sub(pattern, word, message)
    return re.sub(
        r"\b(at row|, column) (\d+)", lambda found: f"{found[1]} {int(found[2]) + 1}", message
    )

"""Answer one request from R. Errors and warnings travel as text, in R's words."""

import math
from typing import Any

from recp._base.runtime.notices import collected
from recp._r import calls, codec
from recp._r.words import in_r_words

_CALLS = calls.CALLS | calls.METHODS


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
            reply = {"error": in_r_words(str(error))}
    return bytearray(codec.encode(reply | {"warnings": list(map(in_r_words, notices))}))


def _as_meant(value: Any) -> Any:
    """R users compute counts, and 0.07 * 200 is not quite 14."""
    if isinstance(value, float) and math.isclose(value, whole := round(value, 0), rel_tol=1e-12):
        return whole
    return value

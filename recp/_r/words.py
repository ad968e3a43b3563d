"""Python's messages in R's words, with rows and columns counted from 1."""

import re

_WORDS = {
    r"\blevel(?==| must)": "sig.lvl",
    r"\bpermutations(?==| must)": "R",
    r"\bn_changes\b": "k",
    r"\brecp\.divisive": "re.divisive",
    r"\brecp\.agglomerative": "re.agglo",
    r"\bbai_perron\b": "re.baiperron",
    r"\bcopy_number\b": "re.copynumber",
    r"\b([XZ])\.T\b": r"t(\1)",
    r"\(Na[NT]\)": "(NA)",
    r"\bTrue or False": "TRUE or FALSE",
    r"\b([Tt]he) index\b": r"\1 time column",
    r" with sort_index\(\)": "",
    r"\bNone\b": "NULL",
    r"\b(sig|min|max|block|n|matched)_(lvl|size|effect|changes|jobs|filter|distance)\b": r"\1.\2",
}


def in_r_words(message: str) -> str:
    if unknown := re.search(r"unexpected keyword argument '(\w+)'", message):
        return f"unused argument ({unknown[1].replace('_', '.')})"
    for pattern, word in _WORDS.items():
        message = re.sub(pattern, word, message)
    return re.sub(
        r"(\bat row|, row|, column) (\d+)", lambda found: f"{found[1]} {int(found[2]) + 1}", message
    )

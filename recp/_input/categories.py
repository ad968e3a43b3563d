"""Yes and no, and other categories, as numbers."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from recp._base.types import Floats

#: Each becomes a column. More are names or free text, and would drown every other column.
MOST_CATEGORIES = 50
_ANSWERS = (
    ("true", "false"), ("yes", "no"), ("on", "off"), ("pass", "fail"), ("wahr", "falsch"),
    ("ja", "nein"), ("vrai", "faux"), ("oui", "non"), ("t", "f"), ("y", "n"),
)  # fmt: skip
_WORDS = {word for pair in _ANSWERS for word in pair if len(word) > 1}


def is_answer(cell: str) -> bool:
    return cell.casefold() in _WORDS


def answers(distinct: Iterable[str]) -> dict[str, float] | None:
    """1 or 0 for each, if they all spell one pair such as Yes and No."""
    words = {cell: cell.strip().casefold() for cell in distinct}
    seen = set(words.values())
    for yes, no in _ANSWERS:
        if seen == {yes, no} or seen <= {yes, no} & _WORDS:  # A lone F or Y may be anything.
            return {cell: float(word == yes) for cell, word in words.items()}
    return None


def indicators(name: Hashable, categorical: Any) -> dict[Hashable, Floats]:
    """A column of 0 and 1 for each category that occurs; ordered ones give their ranks."""
    categorical = categorical.remove_unused_categories()
    codes, levels = categorical.codes, list(categorical.categories)
    if categorical.ordered or not levels:
        return {name: np.where(codes < 0, np.nan, codes)}
    if len(levels) > MOST_CATEGORIES:
        raise ValueError(
            f"Column {name!r} has {len(levels):,} different values, and recp takes at most "
            f"{MOST_CATEGORIES} categories. Merge the rare ones, or leave the column out."
        )
    return {
        f"{name}={level}": np.where(codes < 0, np.nan, codes == code)
        for code, level in enumerate(levels)
        if code or len(levels) != 2  # Of two, one tells all.
    }

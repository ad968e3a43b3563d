"""Where X and Y lie when nothing is gained or lost, by the sample's sex."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from recp._input.samples import short_name

#: Another sex than the reference's moves X by 1 (log2) in every cell, which arrays record as 0.5
#: to 0.8. From the first on it counts as that; what lies beyond the second is a change on top.
_LEAST_SHIFT, _MOST_SHIFT = 0.4, 1.2
#: A quarter of the autosomes, and half of what one copy gives against two: there is no Y.
_NO_Y = -2
_NAMED = {"X": "X", "Y": "Y", "M": "M", "MT": "M"}
_NUMBERED = {"23": "X", "24": "Y", "26": "M", "M": "M", "MT": "M"}
#: Human X is pseudoautosomal before the first and after the second, in GRCh37 and in GRCh38.
_PSEUDOAUTOSOMAL = 2_781_479, 154_931_044


class Sex(NamedTuple):
    #: The log ratio of the usual copies over that of the autosomes; None if there are no copies.
    x: float
    y: float | None
    #: None if nothing tells.
    is_male: bool | None
    note: str


def chromosome_kinds(chromosomes: Sequence[Hashable], ends: Any = None) -> np.ndarray:
    """For each, "X", "Y", "M" for the mitochondrion, or "". ``ends`` are positions on them.

    X and Y are 23 and 24 if no number is higher. PLINK's 25, the pseudoautosomal probes, and its
    26 may follow: 26 is a thousandth of a chromosome, and 25 has nothing in its middle.
    """
    names = np.array([short_name(name) for name in chromosomes], object)
    others = set(names) - {*map(str, range(1, 25)), "M", "MT", "XY"}
    if ends is not None and others and others <= {"25", "26"}:
        ends = np.asarray(ends)
        if is_pseudoautosomal(ends)[np.isin(names, list(others))].all():
            others = set()
    return np.array([(_NAMED if others else _NUMBERED).get(name, "") for name in names])


def autosomes(chromosomes: Sequence[Hashable]) -> np.ndarray:
    """All count as such if there is nothing to compare X and Y with."""
    found = chromosome_kinds(chromosomes) == ""
    return np.asarray(found | ~found.any())


def is_pseudoautosomal(positions: np.ndarray) -> np.ndarray:
    """If they were on X. None is, unless the genome's positions reach as far as bases do."""
    first, second = _PSEUDOAUTOSOMAL
    return np.asarray(
        ((positions <= first) | (positions >= second)) & (positions.max() > 4 * first)
    )


def sex_of(x: float | None, y: float | None, given: str | None) -> Sex:
    """From the median level of each over the neutral one; None if it has no probes."""
    shift = 0.0 if x is None or abs(x) < _LEAST_SHIFT else np.clip(x, -_MOST_SHIFT, _MOST_SHIFT)
    has_one_x = shift > 0 and (y is None or y < -_LEAST_SHIFT)
    apparent = "female" if has_one_x or (y is not None and y < _NO_Y) else "male" * int(shift < 0)
    usual_y: float | None
    if (sex := given or apparent) == "female":
        usual_x, usual_y = max(shift, 0) * has_one_x, None
    else:
        usual_x = min(shift, 0)
        # A reference with two X may have no Y, one or two.
        usual_y = y if usual_x and y is not None and y >= -_LEAST_SHIFT else usual_x
    looks = sex or "to be of the reference's sex"
    if usual_x:
        looks += f", against a reference with {'one' if usual_x > 0 else 'two'} X"
    seen = " and ".join(f"{n} at {v:+.2f}" for n, v in (("X", x), ("Y", y)) if v is not None)
    judged = [
        f"{name} counts as neutral" if usual is None else f"{name} is called against {usual:+.2f}"
        for name, level, usual in (("X", x, usual_x), ("Y", y, usual_y))
        if level is not None and usual != 0
    ]
    note = f"With {seen} from neutral, the sample {'is taken as' if given else 'appears'} {looks}."
    note += f" {', and '.join(judged)}." * bool(judged)
    is_male = sex == "male" if sex else (y is not None or None)
    return Sex(float(usual_x), None if usual_y is None else float(usual_y), is_male, note)

"""One sample's probes or bins along the genome."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from recp._input.files import limits

_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = ["X" * tens + units for tens in range(4) for units in _UNITS]
_REFSEQ = re.compile(r"NC_0(?:000(\d\d)|12920)(\.\d+)?")  # The human chromosomes.


@dataclass(frozen=True)
class Known:
    """What the caller says of a sample; see `recp.copy_number`."""

    sex: str | None = None
    purity: float | None = None
    ploidy: float | None = None
    neutral: float | None = None
    centre: bool = False


@dataclass(frozen=True)
class Profile:
    #: As the file calls it, if it does.
    name: str | None
    #: What `recp.read` calls its ratios.
    column: str
    #: ``ratio``, NaN where there is none; and, if known, ``weight``, ``baf``, ``depth``, ``gene``
    #: and ``call``. The index is ``chromosome``, ``position`` and perhaps ``end``, in that order.
    probes: pandas.DataFrame
    #: Whether positions count from 0, as a BED file's starts do.
    zero_based: bool
    #: How many bins have lost their ratios for want of coverage.
    uncovered: int = 0
    #: Of windows that have only their starts.
    width: int = 0
    #: The table's row of each probe, if they were sorted or some were left out.
    rows: np.ndarray | None = None
    #: Its rows are segments that a program has found.
    is_segmented: bool = False
    known: Known = Known()

    @property
    def gaps(self) -> int:
        """How many had none in the file."""
        return int(self.probes["ratio"].isna().sum()) - self.uncovered

    @property
    def ratios(self) -> pandas.Series:
        return self.probes["ratio"].rename(self.column)

    def get(self, name: str) -> Any:
        """A column of ``probes`` as an array, or None."""
        return self.probes[name].to_numpy() if name in self.probes else None


def aligned(samples: Sequence[Profile]) -> list[Profile]:
    """Each with the rows of all. A position that repeats is matched by its turn."""
    if all(each.probes.index.equals(samples[0].probes.index) for each in samples):
        return list(samples)
    tables = [keyed(each) for each in samples]
    union = pandas.concat(each.index.to_frame(index=False) for each in tables).drop_duplicates()
    limits.check_shape(len(union), len(samples))
    order = genome_order(pandas.Categorical(union["chromosome"]), union["position"].to_numpy())
    index = pandas.MultiIndex.from_frame(union.iloc[order])
    return [
        replace(sample, probes=probes.reindex(index).droplevel("turn"), rows=None)
        for sample, probes in zip(samples, tables, strict=True)
    ]


def keyed(sample: Profile, levels: int | None = None) -> pandas.DataFrame:
    """Its probes, by the first ``levels`` of their places and their turn at that place."""
    places = sample.probes.index.to_frame(index=False).iloc[:, :levels]
    turns = places.groupby(list(places), observed=True).cumcount()
    return sample.probes.set_axis(pandas.MultiIndex.from_frame(places.assign(turn=turns)))


def side_by_side(samples: Sequence[Profile]) -> pandas.DataFrame:
    """Their ratios, as `recp.read` gives them."""
    samples = aligned(samples)
    ratios = {sample.column: sample.get("ratio") for sample in samples}
    frame = pandas.DataFrame(ratios, samples[0].probes.index)
    frame.attrs["zero_based"] = samples[0].zero_based
    frame.attrs |= {"width": samples[0].width} if samples[0].width else {}
    return frame


def genome_order(chromosomes: Any, positions: np.ndarray) -> np.ndarray:
    """``chromosomes`` is a pandas Categorical."""
    is_roman = "II" in map(short_name, chromosomes.categories)
    names = sorted(chromosomes.categories, key=lambda name: _natural(name, is_roman))
    return np.lexsort([positions, chromosomes.reorder_categories(names).codes])


def _natural(name: str, is_roman: bool) -> tuple[int, list[tuple[int, str]]]:
    """1, 2L, 2R, …, 22, X, Y, M, and then the rest."""
    short = short_name(name)
    if is_roman and short in _ROMAN:
        short = str(_ROMAN.index(short))
    rank = (
        0 if re.fullmatch(r"\d+[A-Z]?", short) else {"X": 1, "Y": 2, "M": 3, "MT": 3}.get(short, 4)
    )
    return rank, [(len(part) * part.isdigit(), part) for part in re.split(r"(\d+)", short)]


def short_name(chromosome: object) -> str:
    """The same for chrX, X, x and NC_000023.11."""
    if found := _REFSEQ.fullmatch(str(chromosome)):
        return {None: "MT", "23": "X", "24": "Y"}.get(found[1]) or str(int(found[1]))
    return re.sub(r"^chr(om(osome)?)?[_ ]?", "", str(chromosome), flags=re.IGNORECASE).upper()


def file_stem(path: str | PathLike[str]) -> str:
    """The name of a sample that has no other."""
    return "stdin" if path == "-" else Path(re.sub(r"\.(gz|bgz|bz2|xz)$", "", fspath(path))).stem

"""`recp.copy_number` for R, which gets the table that DNAcopy calls ``output``."""

from typing import Any

import numpy as np

import recp
from recp._r.described import Fields

_NAMES = {"loc_start": "loc.start", "loc_end": "loc.end", "length": "num.mark", "mean": "seg.mean"}


def re_copynumber(data: str | Fields, **options: Any) -> Fields:
    """``data`` is a path, or a table's columns."""
    import pandas

    if isinstance(data, dict):
        data = pandas.DataFrame({name: np.atleast_1d(cells) for name, cells in data.items()})
    cohort = recp.copy_number(data, **options)
    parts = {name: result.segments() for name, result in cohort.items()}
    table = pandas.concat(
        part.assign(ID=name, mean=part.filter(regex="^mean_").iloc[:, 0])
        for name, part in parts.items()
    )
    labels = {"ID": list(map(str, table["ID"])), "chrom": list(map(str, table["group"]))}
    return labels | {new: table[old].to_numpy(float) for old, new in _NAMES.items()}

"""Where one sample's copy number changes."""

from typing import Any

import pandas

from recp._base.types import Floats
from recp._detectors.divisive.api import divisive
from recp._results.result import Result

#: Short events count, and probes are permuted one by one, as in circular binary segmentation.
DEFAULTS: dict[str, Any] = {"min_size": 3, "block_size": 1, "missing": "drop"}


def segment(
    ratios: pandas.Series, weights: Floats | None, baf: Floats | None, **options: Any
) -> Result:
    """``ratios`` is indexed by chromosome and position, and is NaN where there is none.

    The result counts and labels the rows as ``ratios`` does, and its first column is ``ratios``.
    """
    return divisive(ratios, groups="chromosome", **DEFAULTS | options)

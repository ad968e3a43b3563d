"""Where one sample's copy number changes."""

from typing import Any

import numpy as np
import pandas

from recp._base.types import Floats
from recp._detectors.divisive.api import divisive
from recp._results.result import Result

#: Probes are permuted one by one about a level, as in circular binary segmentation.
DEFAULTS: dict[str, Any] = {"block_size": 1, "trend": "none", "period": None, "missing": "drop"}
_SHORTEST = 3
_MINOR_ALLELE = "minor allele fraction"


def with_defaults(options: dict[str, Any]) -> dict[str, Any]:
    """Focal events count with any ``ranks``."""
    short = {} if options.get("ranks", "auto") == "auto" else {"min_size": _SHORTEST}
    return DEFAULTS | short | options


def segment(ratios: pandas.Series, baf: Floats | None, **options: Any) -> Result:
    """``ratios`` is indexed by chromosome and position, and is NaN where there is none.

    The result counts and labels the rows as ``ratios`` does, and its first column is ``ratios``.
    """
    options = with_defaults(options)
    if baf is None or np.isnan(baf[ratios.notna()]).all():
        return divisive(ratios, groups="chromosome", **options)
    # Which allele is B is arbitrary. Homozygous probes lie near 0 in every state, and stay in:
    # where heterozygosity is lost they are all that is left, and no genotypes tell them apart.
    minor = np.where(ratios.isna(), np.nan, np.minimum(baf, 1 - baf))
    both = ratios.to_frame().assign(**{_MINOR_ALLELE: minor})
    if options["missing"] == "drop":  # That is for the ratio; many probes have no fraction.
        options["missing"] = "keep"
    return divisive(both, groups="chromosome", **options)

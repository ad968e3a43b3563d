"""Where one sample's copy number changes."""

from typing import Any

import numpy as np
import pandas

from recp._base.options import Asked
from recp._base.runtime.job import Running
from recp._base.types import Floats
from recp._detectors.default.changes import Manner
from recp._detectors.divisive.api import divide, divisive
from recp._input.series import as_series
from recp._results.result import Result

_DEFAULTS: dict[str, Any] = {"trend": "none", "period": None, "missing": "drop"}
#: With other ranks, short events count and probes are permuted one by one, as in DNAcopy.
_OTHER_RANKS = {"min_size": 3, "block_size": 1}
#: Below the first a probe is homozygous, or has lost an allele in most cells; above the second it
#: is balanced. Differences beyond them are noise.
_TELLING = 0.25, 0.45
_FINEST = 0.05  # About a probe's own error; finer steps would be scanned as amounts.
_MINOR_ALLELE = "minor allele fraction"


def with_defaults(options: dict[str, Any]) -> dict[str, Any]:
    return _DEFAULTS | ({} if options.get("ranks", "auto") == "auto" else _OTHER_RANKS) | options


def segment(ratios: pandas.Series, baf: Floats | None, running: Running, **options: Any) -> Result:
    """``ratios`` is indexed by chromosome and position, and is NaN where there is none.

    The result counts and labels the rows as ``ratios`` does, and its first column is ``ratios``.
    """
    options, data = with_defaults(options) | {"groups": "chromosome"}, ratios
    if baf is not None and not np.isnan(baf[ratios.notna()]).all():
        # Which allele is B is arbitrary. Homozygous probes lie near 0 in every state, and stay
        # in: where heterozygosity is lost they are all that is left.
        minor = np.where(ratios.isna(), np.nan, np.minimum(baf, 1 - baf).clip(*_TELLING))
        minor = np.round(minor / _FINEST) * _FINEST
        data = ratios.to_frame().assign(**{_MINOR_ALLELE: minor})
        if options["missing"] == "drop":  # That is for the ratio; many probes have no fraction.
            options["missing"] = "keep"
    asked = Asked.of(divisive, options)
    series = as_series(data, missing=asked.missing, groups=asked.groups)
    return divide(series, asked, running, Manner(focal=True))

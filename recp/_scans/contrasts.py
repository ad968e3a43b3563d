"""What tells the two sides of a cut apart: for each view, Q at every cut and each row's witness.

Moving a row across the cut changes Q by the row's *witness*: its mean distance to the right
side less that to the left. The witness is Gretton et al.'s (2012); this use of it is recp's own.
"""

from typing import NamedTuple

import numpy as np

from recp._base.types import Floats, Floats32
from recp._kernels.sides import contrast_features, likelihood_ratios
from recp._ranks.views import View
from recp._scans.exact import profile_and_side_sums


class Contrast(NamedTuple):
    #: For the cuts 1..n−1.
    profile: Floats
    #: With the row itself left out.
    witness: Floats


def exact_contrast(view: View, cut: int) -> Contrast:
    profile, to_left, to_right = profile_and_side_sums(view, cut)
    n = len(profile)
    on_left = np.arange(n) < cut
    witness = to_right / np.maximum(n - cut - ~on_left, 1) - to_left / np.maximum(cut - on_left, 1)
    return Contrast(np.where(np.isfinite(profile), profile, 0)[1:], witness)


def feature_contrast(mapped: Floats32, cut: int) -> Contrast:
    n, width = mapped.shape
    found = Contrast(np.empty(n - 1), np.empty(n))
    contrast_features(mapped, cut, np.zeros((2, width)), *found)
    return found


def likelihood_contrast(values: Floats, cut: int) -> Contrast | None:
    """Of the likelihood ratio of the two sides, which sees magnitudes as ranks cannot.

    None if no column's level or scale has clearly moved.
    """
    n, columns = len(values), np.ascontiguousarray(values.T)
    sides, ratios = (np.sort(columns[:, :cut]), np.sort(columns[:, cut:])), np.zeros(n)
    if not likelihood_ratios(columns, *sides, np.empty(n), ratios):
        return None
    # One side's ratios can be far the larger, which would bias the cut towards it.
    means = abs(ratios[:cut].sum()) / cut, abs(ratios[cut:].sum()) / (n - cut)
    reach = 2 * min(means) + np.abs(ratios).sum() / n / 2
    ratios = np.maximum(np.minimum(ratios, reach), -reach)
    return feature_contrast((ratios - ratios.sum() / n).astype(np.float32)[:, None], cut)

"""A rough least-squares segmentation, so that changes are not mistaken for dependence."""

import math

import numpy as np

from recp._base.types import Floats, Ints
from recp._scans.steps import chance_penalty, partition


def pilot_bounds(scores: Floats, min_size: int, chance: float, inflation: float = 1.0) -> Ints:
    """0, the cuts, and n. Noise pays for a cut at one given row with this ``chance``."""
    moves = np.diff(scores, axis=0)
    noise = np.sqrt(np.square(moves).mean(axis=0) / 2)  # Differences hardly see changes.
    noise[noise == 0] = 1
    penalty = inflation * chance_penalty(-math.log(chance), moves / noise)
    return partition(scores / noise, penalty, min_size)

"""Q for every (τ, κ) of the observed order, in float64: Ng's equations (2) and (3)."""

import numpy as np

from recp._base.types import Floats, Ints, Shorts
from recp._kernels.jit import kernel


@kernel
def scan_rows(
    rows: Floats,
    start: int,
    min_size: int,
    first_kappa: int,
    right_sums: Floats,
    left_terms: Floats,
    profile: Floats,
    kappas: Ints,
    weights: Floats,
) -> None:
    """Take in the distances from rows ``start``, ``start + 1``, … to the rows before them.

    In the notation of `permuted_scan`, ``right_sums[τ]`` is W(τ, κ), ``left_terms[τ]`` is
    W(0, τ)/(τ−1) and ``weights[m]`` is 1/(m−1). ``profile[τ]`` keeps the largest Q over
    κ ≥ ``first_kappa``, and ``kappas[τ]`` the first κ to reach it.
    """
    for offset in range(len(rows)):
        row, kappa = rows[offset], start + offset + 1
        suffix = 0.0
        for tau in range(kappa - 2, -1, -1):
            suffix += row[tau]
            right_sums[tau] += suffix
        whole = left_terms[kappa] = right_sums[0] * weights[kappa]
        if kappa < first_kappa:
            continue
        factor = 2 * (kappa - 1) / kappa
        for tau in range(min_size, kappa - min_size + 1):
            q = factor * (whole - left_terms[tau] - right_sums[tau] * weights[kappa - tau])
            if q > profile[tau]:
                profile[tau], kappas[tau] = q, kappa


@kernel
def best_interval(
    matrix: Shorts, weights: Floats, min_size: int, first_kappa: int, sums: Floats
) -> tuple:
    """(Q, τ, κ) of the rows that differ most from the rest. ``sums`` is n zeros, for W(τ, κ)."""
    best, best_tau, best_kappa = -np.inf, 0, 0
    for kappa in range(2, len(sums) + 1):
        row, suffix = matrix[kappa - 1], 0
        for tau in range(kappa - 2, min_size - 1, -1):
            at = np.uintp(tau)
            suffix += row[at]
            sums[at] += suffix
            q = -sums[at] * weights[np.uintp(kappa - tau)]
            if q > best and kappa >= first_kappa:
                best, best_tau, best_kappa = q, tau, kappa
    return best, best_tau, best_kappa

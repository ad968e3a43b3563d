"""Sums along time, for autocorrelation and for volatility."""

from recp._base.types import Floats
from recp._kernels.jit import kernel


@kernel(reorder=True)
def lag_sums(forward: Floats, backward: Floats, first_lag: int, out: Floats) -> None:
    """``out[:, k, row]``: Σ f·b, Σ (f² + b²)/2 and Σ (f·b)², with b taken first_lag + k earlier."""
    for index in range(len(forward)):
        for k in range(out.shape[1]):
            ahead, behind = forward[index][first_lag + k :], backward[index]
            products = sizes = squares = 0.0
            for t in range(len(ahead)):
                f, b = ahead[t], behind[t]
                products += f * b
                sizes += (f * f + b * b) * (f * b != 0)  # A missing cell is 0, and pairs with none.
                squares += (f * b) ** 2
            out[0, k, index], out[1, k, index], out[2, k, index] = products, sizes / 2, squares


@kernel
def lattice_step(forward: Floats, backward: Floats, lag: int, partial: Floats) -> None:
    """Take each row's ``partial`` correlation at ``lag`` out of both. A missing cell stays 0."""
    for index in range(len(forward)):
        ahead, behind, own = forward[index][lag:], backward[index], partial[index]
        for t in range(len(ahead)):
            f, b = ahead[t], behind[t]
            ahead[t], behind[t] = f - own * b * (f != 0), b - own * f * (b != 0)


@kernel
def smoothed_fit(series: Floats, decay: float, out: Floats) -> None:
    """For each row x, with m the exponential mean of its past: Σ x·m, Σ m² and Σ x²."""
    for index in range(len(series)):
        mean = products = means = squares = 0.0
        for value in series[index]:
            products, means = products + value * mean, means + mean * mean
            squares += value * value
            mean = decay * mean + (1 - decay) * value
        out[0, index], out[1, index], out[2, index] = products, means, squares

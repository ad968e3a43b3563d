"""ecp's four cp3o functions."""

import time
from typing import Any

from recp._base import checks
from recp._base.runtime.job import Job
from recp._base.runtime.memory import require_memory
from recp._base.runtime.notices import warn
from recp._base.words import counted
from recp._detectors.dynamic import cp3o
from recp.ecp._rows import complete_series


def e_cp3o(
    Z: Any, K: int = 1, minsize: int = 30, alpha: float = 1, verbose: bool = False
) -> dict[str, Any]:
    """Pruned dynamic programming on the energy distance between adjacent segments.

    It makes no test, and always reports at least one change.

    Parameters
    ----------
    K
        The most changes.
    minsize
        The fewest rows in a segment.
    verbose
        Print the fit and the changes for each number of changes.

    Returns
    -------
    dict
        ``number`` (the knee of ``gofM``), ``estimates`` (1-based, without 1 and n + 1), ``gofM``
        and ``cpLoc`` (the fit and the changes, for 1 to ``K`` changes; ``cpLoc`` is empty if
        ``K`` is 1), and ``time`` in seconds.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100, 100], size=4)
    >>> recp.ecp.e_cp3o(X, K=4)["estimates"]
    array([101, 201])
    """
    size = checks.whole("minsize", minsize, 2)
    return _run(cp3o.energy, Z, K, size, "minsize", checks.alpha(alpha), verbose)


def e_cp3o_delta(
    Z: Any, K: int = 1, delta: int = 29, alpha: float = 1, verbose: bool = False
) -> dict[str, Any]:
    """`e_cp3o` from all pairs of the ``delta`` rows on each side of a change, and few others.

    Segments have more than ``delta`` rows. The statistic is the paper's, so the answers differ
    from ecp's, whose sums stray from it.
    """
    size = checks.whole("delta", delta, 2) + 1
    return _run(cp3o.near_energy, Z, K, size, "delta", checks.alpha(alpha), verbose)


def ks_cp3o(Z: Any, K: int = 1, minsize: int = 30, verbose: bool = False) -> dict[str, Any]:
    """`e_cp3o` with the Kolmogorov-Smirnov distance.

    With several columns it is the largest of theirs; ecp reads only the first.
    """
    return _run(cp3o.ks, Z, K, checks.whole("minsize", minsize, 1), "minsize", 1, verbose)


def ks_cp3o_delta(Z: Any, K: int = 1, minsize: int = 30, verbose: bool = False) -> dict[str, Any]:
    """`ks_cp3o` from the ``minsize`` rows on each side of a change alone."""
    return _run(cp3o.near_ks, Z, K, checks.whole("minsize", minsize, 1), "minsize", 1, verbose)


def _run(
    divergence: cp3o.Divergence, Z: Any, K: Any, size: int, name: str, alpha: float, verbose: Any
) -> dict[str, Any]:
    """``name`` is the argument that set ``size``, the fewest rows in a segment."""
    started = time.perf_counter()
    values, asked = complete_series(Z, "Z").values, checks.whole("K", K, 1)
    verbose, (n, d) = checks.flag("verbose", verbose), values.shape
    most = min(asked, n // size - 1)
    if most < 1:
        turn = "If time runs across its columns, transpose it (Z.T). Otherwise lower"
        raise ValueError(
            f"Z has {counted(n, 'row')}, and two segments need {2 * size}. "
            f"{turn if d >= 2 * size else 'Lower'} {name}."
        )
    if most < asked:
        warn(
            f"{counted(n, 'row')} hold at most {counted(most, 'change')} between segments of "
            f"{size}, so K={most} is used, not K={asked}. Lower K or {name}."
        )
    require_memory(cp3o.BYTES_PER_CELL * n * most, f"K={most} with {n:,} rows", "Lower K.")
    with Job(1, progress=True) as job:
        fits, cuts = job.run(cp3o.segmentations, divergence, values, most, size, alpha)
    number, starts = cp3o.knee(fits), [each + 1 for each in cuts]
    if verbose:
        for fit, each in zip(fits, starts, strict=True):
            print(f"K = {len(each)}: fit {fit:.4g} with changes at {', '.join(map(str, each))}")
    return {
        "number": number,
        "estimates": starts[number - 1],
        "gofM": fits,
        "cpLoc": starts if asked > 1 else [],
        "time": time.perf_counter() - started,
    }

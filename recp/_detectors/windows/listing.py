"""Rank energy as in Ng's listing: the V-statistic, on a torus grid or on the caller's."""

import numpy as np

from recp._base.runtime.memory import require_memory
from recp._base.types import Floats
from recp._detectors.windows.samples import energy
from recp._input.series import as_samples, as_series
from recp._ranks.assignment import BYTES_PER_PAIR, transport
from recp._ranks.grids import torus_grid
from recp._ranks.scaling import normalised


def computestatistic(x: Floats, y: Floats, gridch: Floats | None) -> float:
    first, second = as_samples(x, y, ("x", "y"))
    pooled = np.vstack([first, second])
    grid = torus_grid(*pooled.shape) if gridch is None else as_series(gridch, "gridch").values
    if grid.shape != pooled.shape:
        raise ValueError(
            "gridch must have {} rows and {} columns, as x and y together do.".format(*pooled.shape)
        )
    require_memory(
        BYTES_PER_PAIR * len(grid) ** 2,
        f"Ranking {len(grid):,} rows",
        "Use re.test with statistic='swqt'.",
    )
    ranks = transport(normalised(pooled)[0], np.sort(grid, axis=0) if grid.shape[1] == 1 else grid)
    return float(energy(ranks)(np.arange(len(pooled))[None] < len(first))[0])

"""Sliding statistics beside a fresh call per window: python -m benchmarks.window_speed"""

from functools import partial

import numpy as np
from scipy.io import loadmat

import recp
from benchmarks.common import data_folder, print_header, print_row, seconds
from benchmarks.window_baselines import BASELINES, halton, trace

WINDOW, ROWS = 250, 12_500


def main() -> None:
    values = loadmat(min((data_folder() / "activity/HASC2011").glob("*.mat")))["Y"][:ROWS].astype(
        float
    )
    sampled = np.linspace(WINDOW, ROWS - WINDOW, 50).astype(int)
    print_header("statistic", "afresh, µs", "recp, µs", "ratio", "ratio on one thread")
    for name, baseline in BASELINES.items():
        if "energy" in name:
            baseline = partial(baseline, grid=halton(2 * WINDOW, values.shape[1]))
        afresh = seconds(partial(trace, baseline, values, WINDOW, sampled), 3) / len(sampled)
        options = {"statistic": name, "threshold": 1e9, "bandwidth": 1.0}
        ours = partial(recp.sliding_window, values, WINDOW, **options)
        expected = trace(baseline, values, WINDOW, sampled)
        np.testing.assert_allclose(ours().trace[sampled], expected, rtol=1e-3, atol=1e-9)
        both, one = (seconds(partial(ours, n_jobs=k), 3) / (ROWS - 2 * WINDOW + 1) for k in (2, 1))
        print_row(
            name, [f"{afresh * 1e6:.0f}", f"{both * 1e6:.3g}", afresh / both, afresh / one], ".0f"
        )


if __name__ == "__main__":
    main()

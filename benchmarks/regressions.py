"""Breaks in a regression, beside strucchange::breakpoints with its defaults on the same series.

python -m benchmarks.regressions [PART]; RECP_SEEDS sets the series of each kind.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import recp
from benchmarks.common import data_folder, print_header, print_row, repeat, run_parts
from benchmarks.everyday import f1, steps
from benchmarks.reported import REGRESSIONS

FIRST_SEED = 5000
# It prints the seconds, and then each segment's last row from 1, which is the next's first from 0.
STRUCCHANGE = """
suppressMessages(library(strucchange))
for (path in commandArgs(TRUE)) {
  data <- read.csv(path)
  took <- system.time(found <- breakpoints(y ~ ., data = data)$breakpoints)
  cat(sum(took[1:2]), found[!is.na(found)], "\\n")
}
"""


def heavy_tails(last):
    def draw(rng):
        z = rng.normal(size=400)
        return steps(400, [240], [1, last]) * z + 0.5 * rng.standard_t(1.5, 400), z

    return draw


def outliers(last, in_covariate=False):
    """One row in fifty is off by 15 standard deviations."""

    def draw(rng):
        z = rng.normal(size=400)
        y = steps(400, [240], [1, last]) * z + 0.7 * rng.normal(size=400)
        errors = (rng.random(400) < 0.02) * rng.choice([-15, 15], 400)
        return (y, z + errors) if in_covariate else (y + 0.7 * errors, z)

    return draw


def garch_beta(rng):
    """A constant one, for 500 days. The market and the errors are GARCH with Student's shocks."""
    both, variances = rng.standard_t(5, (700, 2)) * np.sqrt(0.6), np.ones(2)
    for row in both:
        row *= np.sqrt(variances)
        variances = 0.03 + 0.09 * row**2 + 0.88 * variances
    market, errors = both[200:].T
    return 1.2 * market + 0.8 * errors, market


CASES = REGRESSIONS | {
    "steady_garch_beta": (garch_beta, [], 0),
    "heavy_tails": (heavy_tails(2), [240], 15),
    "outliers": (outliers(2), [240], 15),
    "outliers_in_covariate": (outliers(2, True), [240], 15),
    "steady_heavy_tails": (heavy_tails(1), [], 0),
    "steady_outliers": (outliers(1), [], 0),
    "steady_outliers_in_covariate": (outliers(1, True), [], 0),
}


def by_strucchange(samples):
    """The processor seconds and the changes, for each response and its covariates."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, f"{i}.csv")) for i in range(len(samples))]
        for path, (y, covariates) in zip(paths, samples, strict=True):
            pd.DataFrame(covariates).add_prefix("z").assign(y=y).to_csv(path, index=False)
        said = subprocess.check_output(["Rscript", "-e", STRUCCHANGE, *paths], text=True)
    return [(float(s), list(map(int, rows))) for s, *rows in map(str.split, said.splitlines())]


def by_recp(y, covariates):
    started = time.process_time()
    found = recp.divisive(y, covariates=covariates, n_jobs=1, progress=False).change_points
    return time.process_time() - started, found.tolist()


def score(found, truth, margin):
    """F1; or, if nothing changes, whether there is a false alarm."""
    return f1(found, truth, margin) if truth else bool(found)


def accuracy():
    count = int(os.environ.get("RECP_SEEDS", "40"))
    by_recp(*heavy_tails(2)(np.random.default_rng(0)))  # Loads the kernels.
    print_header(f"{count} series", "score", "recp", "strucchange", "recp, s", "strucchange, s")
    for name, (draw, truth, margin) in CASES.items():
        samples = [draw(np.random.default_rng(FIRST_SEED + seed)) for seed in range(count)]
        runs = [by_recp(*sample) for sample in samples], by_strucchange(samples)
        scores = [np.mean([score(found, truth, margin) for _, found in run]) for run in runs]
        times = [f"{np.median([seconds for seconds, _ in run]):.2g}" for run in runs]
        print_row(name, ["F1" if truth else "false alarms", *scores, *times])


def alone_trial(name, seed):
    draw, truth, margin = CASES[name]
    found = by_recp(*draw(np.random.default_rng(FIRST_SEED + seed)))[1]
    return score(found, truth, margin)


def alone():
    """Without strucchange, which leaves time for more series."""
    count = int(os.environ.get("RECP_SEEDS", "100"))
    print_header(f"{count} series", "score", "recp")
    for name, (_, truth, _) in CASES.items():
        mean = np.mean(repeat(alone_trial, range(count), name))
        print_row(name, ["F1" if truth else "false alarms", mean])


def betas():
    """Three industries' excess returns on the market's, monthly from 1960 to 2002."""
    capm = recp.read(data_folder() / "finance" / "capm.csv", quiet=True)
    samples = {name: (capm[name], capm[["rmrf"]]) for name in ("rfood", "rdur", "rcon")}
    print_header("first month of a new segment", "recp", "strucchange")
    for name, (_, theirs) in zip(samples, by_strucchange(list(samples.values())), strict=True):
        found = by_recp(*samples[name])[1], theirs
        print_row(name, [", ".join(capm.index[rows].strftime("%Y-%m")) or None for rows in found])


if __name__ == "__main__":
    run_parts(accuracy, alone, betas)

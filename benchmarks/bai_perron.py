"""bai_perron beside R's strucchange: python -m benchmarks.bai_perron [PART]

The part ``reference`` stores strucchange's answers for the tests.
"""

import json
from functools import partial
from pathlib import Path

import numpy as np
import pandas

import recp
from benchmarks.common import data_folder, print_header, print_row, run_parts
from benchmarks.ecp_oracle import r_has, run_r
from benchmarks.ecp_speed import processor_seconds

REFERENCE = Path(__file__).parent.parent / "tests" / "reference" / "strucchange.json"
SEEDS = range(50)
#: The response is the first column of X.
_BREAKPOINTS = """{{
    started <- proc.time()
    fit <- breakpoints(if (ncol(X) > 1) X[, 1] ~ X[, -1] else X[, 1] ~ 1, h = {}, breaks = {})
    processor <- sum((proc.time() - started)[1:2])
    table <- summary(fit)
    list(chosen = fit$breakpoints, rss = table$RSS[1, ], bic = table$RSS[2, ],
         breaks = table$breakpoints, processor = processor)
}}"""


def random_regression(seed, n=None, k=None):
    """The response and its covariates side by side, ``min_size`` and ``max_changes``."""
    rng = np.random.default_rng([38, seed])
    n, k = n or int(rng.integers(60, 300)), int(rng.integers(4)) if k is None else k
    X = rng.normal(size=(n, k)) * 10.0 ** rng.integers(-2, 3, k)
    X = X.cumsum(axis=0) if seed % 3 == 0 else X
    segments = np.searchsorted(np.sort(rng.integers(n, size=rng.integers(4))), np.arange(n))
    terms = np.c_[np.ones(n), X / X.std(axis=0)]
    y = (terms * rng.normal(size=(4, k + 1))[segments]).sum(axis=1) + rng.standard_t(5, n)
    return np.c_[y, X], [0.15, 0.1, 0.2, 12][seed % 4], 3 if seed % 4 > 1 else 5


def nile():
    from statsmodels.datasets import nile

    return nile.load_pandas().data[["volume"]].to_numpy(float), 0.15, 5


def real_interest(path):
    return pandas.read_csv(path)[["rate"]].to_numpy(), 0.15, 5


def ours(table, min_size, max_changes):
    covariates = table[:, 1:] if table.shape[1] > 1 else None
    return recp.bai_perron(table[:, 0], covariates, None, min_size, max_changes)


def theirs(cases):
    if not r_has("strucchange"):
        raise SystemExit("R's strucchange is not installed.")
    return run_r("strucchange", [(X, _BREAKPOINTS.format(*options)) for X, *options in cases])


def reference() -> None:
    def whole(cells):
        return sorted(int(cell) for cell in cells if not np.isnan(cell))

    cases = {str(seed): random_regression(seed) for seed in SEEDS}
    cases |= {"nile": nile(), "realint": real_interest(data_folder() / "finance/realint.csv")}
    lines = []
    for name, found in zip(cases, theirs(cases.values()), strict=True):
        answer = {key: found[key].round(9).tolist() for key in ("rss", "bic")}
        answer["chosen"] = whole(found["chosen"])
        answer["breaks"] = [[], *map(whole, found["breaks"].reshape(len(found["rss"]) - 1, -1))]
        lines.append(f'"{name}": {json.dumps(answer)}')
    REFERENCE.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def speed() -> None:
    """In processor time, at 1000 rows."""
    cases = {k: random_regression(1000, 1000, k) for k in (0, 2, 5)}
    print_header("covariates", "strucchange, s", "recp, s", "ratio")
    for (k, case), found in zip(cases.items(), theirs(cases.values()), strict=True):
        assert ours(*case).change_points.tolist() == [b for b in found["chosen"] if b > 0]
        other, own = found["processor"][0], processor_seconds(ours, *case, repeats=10)
        print_row(str(k), [f"{other:.1f}", f"{own:.3f}", other / own], ".0f")


def coverage() -> None:
    """Of the 95% interval of one break at row 100 of 200."""
    after = np.arange(200) >= 100

    def autocorrelated(noise):
        return np.convolve(noise, 0.5 ** np.arange(30))[:200] * 0.75**0.5

    kinds = {
        "a step of 1σ": lambda x, noise: after + noise,
        "a slope that moves by 1": lambda x, noise: x * after + noise,
        "a step of 2σ, and the noise doubles": lambda x, noise: 2 * after + noise * (1 + after),
        "a step of 1.5σ, autocorrelation 0.5": lambda x, noise: 1.5 * after + autocorrelated(noise),
    }
    print_header("break", "coverage", "median rows")
    for name, response in kinds.items():
        ends = []
        for x, noise in np.random.default_rng(38).normal(size=(400, 2, 200)):
            fit = partial(recp.bai_perron, response(x, noise), x, n_changes=1)
            ends.append(fit().confidence_intervals()[0])
        first, last = np.transpose(ends)
        covered = np.mean((first <= 100) & (last >= 100))
        print_row(name, [covered, f"{np.median(last - first + 1):.0f}"])


if __name__ == "__main__":
    run_parts(speed, coverage, reference)

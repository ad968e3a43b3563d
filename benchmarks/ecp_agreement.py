"""Compare `recp.ecp` with ecp itself on random inputs: python -m benchmarks.ecp_agreement"""

import warnings
from collections import Counter

import numpy as np

import recp
from benchmarks.common import print_header, print_row
from benchmarks.ecp_oracle import ABSENT, r_has, run_r

KINDS = {
    "continuous": lambda X: X,
    "one decimal": lambda X: X.round(1),
    "small counts": lambda X: np.abs(X).round(),
}


def cases(seed: int):
    rng = np.random.default_rng(seed)
    kind, n, d = list(KINDS)[seed % 3], int(rng.integers(12, 90)), int(rng.integers(1, 5))
    noise = rng.standard_t(rng.choice([2, 30]), (n, d))
    X = KINDS[kind](noise + rng.normal(0, 1.5, 3)[np.sort(rng.integers(3, size=n)), None])
    alpha, k, size = float(rng.choice([0.5, 1, 1, 1.5, 2])), rng.integers(1, 6), rng.integers(2, 12)
    ours = recp.ecp.e_divisive(X, k=k, min_size=size, alpha=alpha)
    yield f"e.divisive, {kind}", ours, X, f"e.divisive(X, k={k}, min.size={size}, alpha={alpha})"
    lengths = np.diff(
        np.unique(np.r_[0, n // 2, rng.integers(n, size=rng.choice([4, 20, 900])), n])
    )
    member, each = np.repeat(np.arange(len(lengths)) + 1, lengths), rng.choice([0, 0.5, 3])
    ours = recp.ecp.e_agglo(X, member, alpha, lambda points: -each * len(points))
    arguments = f"c({', '.join(map(str, member))}), {alpha}, function(cp) -{each} * length(cp)"
    yield f"e.agglo, {kind}", ours, X, f"e.agglo(X, {arguments})"


def agree(ours: dict, theirs: dict) -> bool:
    return all(
        np.size(ours[key]) == len(value)
        and np.allclose(np.ravel(ours[key]), value, rtol=1e-8, atol=1e-8, equal_nan=True)
        for key, value in theirs.items()
        if key != "seconds"
    )


def main() -> None:
    if not r_has("ecp"):
        raise SystemExit(ABSENT)
    warnings.simplefilter("ignore")
    runs = [case for seed in range(450) for case in cases(seed)]
    theirs = run_r("ecp", [(X, code) for _, _, X, code in runs])
    same = Counter(run[0] for run, other in zip(runs, theirs, strict=True) if agree(run[1], other))
    print_header("function, data", "inputs", "every field equal")
    for name, count in sorted(Counter(run[0] for run in runs).items()):
        print_row(name, [count, same[name]], "d")


if __name__ == "__main__":
    main()

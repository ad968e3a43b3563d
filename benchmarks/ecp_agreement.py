"""Compare `recp.ecp` with ecp itself on random inputs: python -m benchmarks.ecp_agreement [PART]"""

from collections import Counter

import numpy as np

import recp
from benchmarks.common import print_header, print_row, run_parts
from benchmarks.ecp_oracle import ABSENT, r_has, run_r

KINDS = {
    "continuous": lambda X: X,
    "one decimal": lambda X: X.round(1),
    "small counts": lambda X: np.abs(X).round(),
}


def draw(rng, kind: str, n: int, d: int):
    noise = rng.standard_t(rng.choice([2, 30]), (n, d))
    return KINDS[kind](noise + rng.normal(0, 1.5, 3)[np.sort(rng.integers(3, size=n)), None])


def cases(seed: int):
    rng = np.random.default_rng(seed)
    kind, n, d = list(KINDS)[seed % 3], int(rng.integers(12, 90)), int(rng.integers(1, 5))
    X = draw(rng, kind, n, d)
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


def hierarchies() -> None:
    runs = [case for seed in range(450) for case in cases(seed)]
    theirs = run_r("ecp", [(X, code) for _, _, X, code in runs])
    same = Counter(run[0] for run, other in zip(runs, theirs, strict=True) if agree(run[1], other))
    print_header("function, data", "inputs", "every field equal")
    for name, count in sorted(Counter(run[0] for run in runs).items()):
        print_row(name, [count, same[name]], "d")


def programme_cases(seed: int):
    """ecp's time sets the sizes. Its KS functions get the one column that they read."""
    rng, kind = np.random.default_rng(seed), list(KINDS)[seed % 3]
    X = draw(rng, kind, int(rng.integers(21, 70)), int(rng.integers(1, 4)))
    most, constant = int(rng.integers(9)), float(rng.choice([0.5, 2, 10, 50]))
    ours = {"estimates": recp.ecp.kcpa(X, most, constant)}
    yield "kcpa", ours, X, f"list(estimates = kcpa(X, {most}, {constant}))"
    for name, rows, columns in (("e.cp3o", 40, 3), ("ks.cp3o", 110, 1), ("ks.cp3o_delta", 110, 1)):
        X = draw(rng, kind, int(rng.integers(16, rows)), int(rng.integers(columns)) + 1)
        size = int(rng.integers(2, len(X) // 4))
        arguments = [int(rng.integers(1, min(9, len(X) // size))), size]
        arguments += [float(rng.choice([0.5, 1, 1, 2]))] if name == "e.cp3o" else []
        ours = getattr(recp.ecp, name.replace(".", "_"))(X, *arguments)
        ours["cpLoc"] = np.concatenate([[], *ours["cpLoc"]])
        call = f"{name}(X, {', '.join(map(str, arguments))})"
        yield name, ours, X, f"{{r <- {call}; r$cpLoc <- unlist(r$cpLoc); r$time <- NULL; r}}"


def programmes() -> None:
    runs = [case for seed in range(300) for case in programme_cases(seed)]
    counts = {name: Counter() for name, *_ in runs}
    for (name, ours, _, _), theirs in zip(runs, run_r("ecp", [r[2:] for r in runs]), strict=True):
        if agree(ours, theirs):
            outcome = 0
        elif name != "kcpa" and 1 in theirs.get("cpLoc", theirs["estimates"]):
            outcome = 1
        elif name == "ks.cp3o_delta" and len(ours["gofM"]) == 1:
            outcome = 2
        else:
            outcome = 3 if name != "kcpa" and agree(ours, {"gofM": theirs["gofM"]}) else 4
        counts[name][outcome] += 1
    outcomes = "every field equal", "ecp: row 1", "ecp: last split", "only the fit equal", "other"
    print_header("function", *outcomes)
    for name, count in counts.items():
        print_row(name, [count[outcome] for outcome in range(len(outcomes))], "d")


if __name__ == "__main__":
    if not r_has("ecp"):
        raise SystemExit(ABSENT)
    run_parts(hierarchies, programmes)

"""ecp's other functions beside ecp, and small calls from R: python -m benchmarks.ecp_speed [PART]

Times are of the processor, so that other work on the machine does not count.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

import recp
from benchmarks.common import print_header, print_row, run_parts
from benchmarks.ecp_oracle import ABSENT, r_has, run_r

# The rows at which ecp still answers in seconds, and the arguments.
PROGRAMMES = {
    "kcpa": (300, (3, 1)),
    "e.cp3o": (130, (3,)),
    "e.cp3o_delta": (1000, (3,)),
    "ks.cp3o": (1000, (3,)),
    "ks.cp3o_delta": (1000, (3,)),
}


def three_changes(n: int):
    return recp.datasets.make_changes([n // 4] * 3 + [n - n // 4 * 3], n_columns=1, size=2)[0]


def processor_seconds(function, *arguments, repeats: int) -> float:
    started = time.process_time()
    for _ in range(repeats):
        function(*arguments)
    return (time.process_time() - started) / repeats


def programmes() -> None:
    if not r_has("ecp"):
        print(ABSENT)
    print_header("function", "rows", "ecp, s", "recp, s", "ratio", "recp at 5000 rows, s")
    for name, (n, arguments) in PROGRAMMES.items():
        function, X, theirs = getattr(recp.ecp, name.replace(".", "_")), three_changes(n), None
        function(X, *arguments)
        ours = processor_seconds(function, X, *arguments, repeats=10)
        if r_has("ecp"):
            call = (
                f"list(used = sum(system.time({name}(X, {', '.join(map(str, arguments))}))[1:2]))"
            )
            theirs = run_r("ecp", [(X, call)])[0]["used"][0]
        long = processor_seconds(function, three_changes(5000), *arguments, repeats=1)
        print_row(name, [str(n), theirs, ours, theirs and f"{theirs / ours:.0f}", long], ".3g")


SMALL_CALLS = """
X <- matrix(sin(1:20))
for (call in expression(getWithin(1, X), e.divisive(X, k = 1, min.size = 5))) {
  eval(call)
  batches <- replicate(40, sum(system.time(for (i in 1:100) eval(call), FALSE)[1:2])) * 10
  cat(sprintf("%.2f (%.2f)\\n", median(batches), min(batches)))
}
"""


def small_calls() -> None:
    """The median of 40 batches, and the quickest. The R code is this clone's."""
    if not r_has("reticulate"):
        raise SystemExit("This needs R, with reticulate.")
    files = Path(__file__).parents[1].glob("r_bridge/R/*.R")
    loading = {"recp": "".join(f"source({file.as_posix()!r})\n" for file in files)}
    if r_has("ecp"):
        loading["ecp"] = "suppressMessages(library(ecp))"
    else:
        print(ABSENT)
    print_header("20 rows", "getWithin, ms", "e.divisive(k = 1), ms")
    for name, code in loading.items():
        environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
        run = subprocess.check_output(
            ["Rscript", "-"], input=code + SMALL_CALLS, env=environment, text=True
        )
        print_row(name, run.splitlines())


if __name__ == "__main__":
    run_parts(programmes, small_calls)

"""Run R's ecp, if it is installed, on the same input as recp."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

ABSENT = "R's ecp is not installed, so it is left out."


@cache
def r_has(package: str) -> bool:
    if shutil.which("Rscript") is None:
        return False
    check = ["Rscript", "-e", f"library({package})"]
    return subprocess.run(check, capture_output=True, check=False).returncode == 0


def run_r(package: str, calls: list[tuple[np.ndarray, str]]) -> list[dict[str, np.ndarray]]:
    """Each call is a matrix ``X`` and R code that gives a list of numbers; adds ``seconds``."""
    with tempfile.TemporaryDirectory() as folder:
        lines = [
            f"suppressMessages(library({package})); set.seed(1)",
            "show <- function(i, found) for (key in names(found))"
            " cat('@', i, key, sprintf('%.17g', as.double(t(found[[key]]))), '\\n')",
        ]
        for i, (X, code) in enumerate(calls):
            np.asarray(X, float).T.tofile(Path(folder, str(i)))
            lines += [
                f"X <- matrix(readBin('{i}', 'double', {X.size}), {len(X)})",
                f"seconds <- system.time(found <- {code})[['elapsed']]",
                f"show({i}, c(found, seconds = seconds))",
            ]
        Path(folder, "run.R").write_text("\n".join(lines))
        printed = subprocess.check_output(["Rscript", "run.R"], cwd=folder, text=True)
    results: list[dict[str, np.ndarray]] = [{} for _ in calls]
    for line in printed.splitlines():
        if line.startswith("@"):
            _, i, key, *cells = line.replace("NA", "nan").split()
            results[int(i)][key] = np.array(cells, float)
    return results

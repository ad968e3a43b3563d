"""The R package's own code, run in rpy2's embedded R."""

import atexit
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from os import environ
from pathlib import Path
from typing import Any

import numpy as np

from recp._base.runtime.notices import warn
from recp._input.containers import is_instance
from recp._r.entry import answer

#: R holds only a pointer to a Python function, and crashes if it has been collected.
_callbacks: list[Any] = []


def _rpy2() -> Any:
    if not (environ.get("R_HOME") or shutil.which("R")):
        raise ImportError(
            "recp.r needs R, which was not found. Install it (Debian: apt install r-base-dev), "
            "or set R_HOME."
        )
    try:
        import rpy2
        from rpy2.robjects import r  # noqa: F401  (A broken upgrade leaves an empty package.)
    except Exception as error:  # A mismatch with R surfaces as almost anything.
        raise ImportError(_advice(error)) from None
    return rpy2


def _advice(error: Exception) -> str:
    pip = f"{shlex.quote(sys.executable)} -m pip"
    extra, version = ("r-new", ">=3.6.7") if _r_version() >= (4, 5) else ("r", "==3.5.17")
    install = f'{pip} install "rpy2{version}"'
    if isinstance(error, ModuleNotFoundError) and error.name in ("rpy2", "rpy2.robjects"):
        cause = f"recp.r needs rpy2, which the extra recp-changepoints[{extra}] holds."
    else:
        cause = f"The installed rpy2 does not start with this R ({error})."
    # From 3.6 on rpy2 is three packages. pip leaves two behind, and they break an older one.
    uninstall = f"{pip} uninstall -y rpy2 rpy2-rinterface rpy2-robjects"
    return f"{cause} Run this, and restart Python: {uninstall} && {install}"


def _r_version() -> tuple[int, ...]:
    """Empty if R does not say."""
    program = Path(environ["R_HOME"], "bin", "R") if environ.get("R_HOME") else "R"
    try:
        said = subprocess.check_output([program, "--version"], stderr=subprocess.STDOUT, text=True)
    except (OSError, subprocess.CalledProcessError):
        return ()
    found = re.search(r"R version (\d+)\.(\d+)", said)
    return tuple(map(int, found.groups())) if found else ()


@cache
def environment() -> Any:
    """An R environment with the package's functions, which send their requests straight here."""
    rinterface = _rpy2().rinterface
    base = rinterface.baseenv
    home = base["new.env"](parent=base["baseenv"]())
    installed, cloned = Path(__file__).parent / "R", Path(__file__).parents[2] / "r_bridge" / "R"
    shared = (cloned if cloned.is_dir() else installed).glob("*.R")
    for file in [*shared, Path(__file__).with_name("embedded.R")]:
        if file.name != "python.R":
            base["sys.source"](str(file), home)

    def send_words(request: Any) -> Any:
        reply = answer(request.memoryview().tobytes()) + bytes(3)
        words = np.frombuffer(reply, np.int32, len(reply) // 4)
        return rinterface.IntSexpVector.from_memoryview(words.data)

    _callbacks.append(rinterface.rternalize(send_words))
    atexit.register(_callbacks.clear)  # While rpy2 can still release it.
    home["send_words"] = _callbacks[0]
    home["register_methods"]()
    return home


def call(name: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """R's errors and warnings come back as Python's."""
    home, robjects = environment(), _rpy2().robjects
    named = {
        key if key.endswith("_") else key.replace("_", "."): _to_r(value)
        for key, value in options.items()
    }
    unnamed = list(map(_to_r, arguments))
    value, error, warnings = home["caught"](name, *unnamed, **named)
    for message in warnings:
        warn(message)
    if len(error):
        raise ValueError(error[0])
    return robjects.default_converter.rpy2py(value)


def _to_r(value: Any) -> Any:
    rinterface = _rpy2().rinterface
    if isinstance(value, rinterface.Sexp):
        return value
    if value is None:
        return rinterface.NULL
    if callable(value):
        return rinterface.rternalize(lambda points: float(value(np.array(points))))
    if is_instance(value, "pandas", "Series", "DataFrame") or np.ndim(value):
        if np.ndim(value) == 1 and all(isinstance(cell, str) for cell in value):
            return rinterface.StrSexpVector(list(map(str, value)))  # Names, or groups.
        cells = np.asarray(value, float)
        vector = rinterface.FloatSexpVector(cells.ravel("F").tolist())
        return rinterface.baseenv["array"](vector, rinterface.IntSexpVector(cells.shape))
    return value.item() if isinstance(value, np.generic) else value

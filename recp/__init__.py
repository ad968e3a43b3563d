"""Offline multiple change point analysis by rank energy."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from recp._base.moved import keep_old_names as _keep_old_names

if _TYPE_CHECKING:
    from recp import datasets, ecp, metrics, r
    from recp._detectors.agglomerative.api import agglomerative
    from recp._detectors.bai_perron.api import bai_perron
    from recp._detectors.copy_number.api import copy_number
    from recp._detectors.copy_number.cohort import cohort
    from recp._detectors.copy_number.genes import genes
    from recp._detectors.divisive.api import divisive
    from recp._detectors.effect import effect
    from recp._detectors.many import detect_many
    from recp._detectors.refit import cut as _cut  # noqa: F401
    from recp._detectors.refit import refit as _refit  # noqa: F401
    from recp._detectors.windows.api import sliding_window
    from recp._detectors.windows.two_sample import two_sample_test
    from recp._input.files.api import read
    from recp._ranks.api import rank_transform
    from recp._results.load import load
    from recp._results.result import Result

__version__ = "0.1.0"
__all__ = [
    "Result",
    "agglomerative",
    "bai_perron",
    "cohort",
    "copy_number",
    "datasets",
    "detect_many",
    "divisive",
    "ecp",
    "effect",
    "genes",
    "load",
    "metrics",
    "r",
    "rank_transform",
    "read",
    "sliding_window",
    "two_sample_test",
]

# Each name is imported on first use, so that `recp --help` waits for no numba.
_HOMES = {
    "Result": "_results.result",
    "agglomerative": "_detectors.agglomerative.api",
    "bai_perron": "_detectors.bai_perron.api",
    "cohort": "_detectors.copy_number.cohort",
    "copy_number": "_detectors.copy_number.api",
    "datasets": "datasets",
    "detect_many": "_detectors.many",
    "divisive": "_detectors.divisive.api",
    "ecp": "ecp",
    "effect": "_detectors.effect",
    "genes": "_detectors.copy_number.genes",
    "load": "_results.load",
    "metrics": "metrics",
    "r": "r",
    "rank_transform": "_ranks.api",
    "read": "_input.files.api",
    "sliding_window": "_detectors.windows.api",
    "two_sample_test": "_detectors.windows.two_sample",
    # What a result asks of the detectors, which lie above it.
    "_cut": "_detectors.refit",
    "_refit": "_detectors.refit",
}

_keep_old_names()


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'recp' has no attribute {name!r}")
    module = _import_module(f"recp.{_HOMES[name]}")
    return module if _HOMES[name] == name else getattr(module, name.removeprefix("_"))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Offline multiple change point analysis by rank energy."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from recp._divisive.api import divisive
    from recp._ranks.api import rank_transform
    from recp._result import Result

__version__ = "0.1.0"
__all__ = ["Result", "divisive", "rank_transform"]

# Each name is imported on first use, so that `recp --help` waits for no numba.
_HOMES = {
    "Result": "_result",
    "divisive": "_divisive.api",
    "rank_transform": "_ranks.api",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'recp' has no attribute {name!r}")
    module = _import_module(f"recp.{_HOMES[name]}")
    return module if _HOMES[name] == name else getattr(module, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

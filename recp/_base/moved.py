"""Stored pickles name a few private classes by the modules that once held them."""

import sys
from importlib import import_module
from types import ModuleType

#: From a module's released name to its present one.
_MOVED = {
    "recp._types": "recp._base.types",
    "recp._runtime.memory": "recp._base.runtime.memory",
    "recp._windows.two_sample": "recp._detectors.windows.two_sample",
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # Tools probe every loaded module, and must import nothing.
            raise AttributeError(name)
        return getattr(import_module(_MOVED[self.__name__]), name)


def keep_old_names() -> None:
    for name in _MOVED:
        package = name.rpartition(".")[0]
        sys.modules.setdefault(package, ModuleType(package))
        sys.modules[name] = _Forwarder(name)

"""Compiled kernels on disk, one file for each signature.

numba's own cache keeps a kernel when one that it calls has changed in another file, raises at a
damaged file, and reads no folder that it cannot write.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba

from recp._base.runtime.notices import warn
from recp._base.runtime.progress import explain_compiling

_HERE = Path(__file__).parent
_SEAL_BYTES = hashlib.sha256().digest_size


class Cache:
    """Whatever goes wrong here, be it a change in numba's private parts, costs a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        _sources()  # As they were imported, should they change before a call.

    @property
    def cache_path(self) -> Path | None:
        return next(filter(_is_writable, _folders()), None)

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in _folders():
            with suppress(Exception):
                content = (folder / self._file(signature, context)).read_bytes()
                seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
                if seal == _seal(code):
                    return numba.core.compiler.CompileResult._rebuild(context, *pickle.loads(code))
        explain_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            # Code that holds the address of a large constant is of no use to another process.
            if (folder := self.cache_path) and not compiled.library.has_dynamic_globals:
                code = numba.core.serialize.dumps(compiled._reduce())
                _write(folder / self._file(signature, compiled.target_context), _seal(code) + code)
                return
        _warn_of_no_cache()

    def _file(self, signature: Any, context: Any) -> str:
        """Other interpreters and processors may share a folder; a new release overwrites."""
        processor = context.codegen().magic_tuple()
        return f"{self._name}-{_short_digest(signature, sys.version_info[:2], processor)}.nbc"


@cache
def _folders() -> list[Path]:
    """In order of preference: the one that the user names, the package's, and the user's own."""
    own = f"recp-{_short_digest(str(_HERE))}"
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    named = [Path(numba.config.CACHE_DIR, own)] if numba.config.CACHE_DIR else []
    return [*named, _HERE / "__pycache__", Path(os.path.expanduser(home), "numba", own)]


def _short_digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _seal(code: bytes) -> bytes:
    """It fails for code from other sources, and for damaged code, which would crash."""
    return hashlib.sha256(_sources() + code).digest()


@cache
def _sources() -> bytes:
    """A digest of the releases of recp and numba, and of every file in this folder."""
    release = sys.modules["recp"].__version__  # An import would be a cycle, which confuses mypy.
    digest = hashlib.sha256(f"{release} {numba.__version__}".encode())
    for file in sorted(_HERE.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.digest()


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=str(folder)).close()
    except OSError:
        return False
    return True


def _write(file: Path, content: bytes) -> None:
    """At one stroke, since other processes may be reading."""
    draft = file.with_suffix(f".{uuid4().hex[:16]}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


@cache  # Once in a process.
def _warn_of_no_cache() -> None:
    with suppress(UserWarning):  # Even where warnings are errors.
        warn(
            "The compiled code could not be saved, so each run compiles it again. Set "
            "NUMBA_CACHE_DIR to a folder that can be written and has room."
        )

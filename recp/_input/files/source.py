"""The bytes of a file, uncompressed, and what kind of file they are."""

import bz2
import gzip
import io
import lzma
import sys
import zlib
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

EMPTY = "The file is empty. Give one row for each observation."

_COMPRESSED = {b"\x1f\x8b": gzip.decompress, b"BZh": bz2.decompress, b"\xfd7zXZ": lzma.decompress}
_DAMAGED = OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, BadZipFile
_KINDS = {
    b"PK\x03\x04": "xlsx",
    b"PAR1": "parquet",
    b"\x93NUMPY": "npy",
    b"RDX": "rdata",
    b"RDA2\n": "rdata",
    b"RDA3\n": "rdata",
    b"X\n\0\0\0": "rds",
}
_UNREAD = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"%PDF": "a PDF",
    b"MATLAB": "a MATLAB file",
}


def content(source: Any) -> tuple[bytes, str]:
    """Files are known by their first bytes, since their names often mislead."""
    data = _bytes(source)
    try:
        data = _unpacked(data)
    except _DAMAGED as error:
        raise ValueError(f"It cannot be unpacked ({error}). Unpack or save it again.") from error
    if not data.strip():
        raise ValueError(EMPTY)
    for start, what in _UNREAD.items():
        if data.startswith(start):
            raise ValueError(f"This is {what}, which recp does not read. Save it as xlsx or CSV.")
    return data, next((kind for start, kind in _KINDS.items() if data.startswith(start)), "text")


def _bytes(source: Any) -> bytes:
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    if hasattr(source, "read"):
        data = source.read()
        return data.encode() if isinstance(data, str) else bytes(data)
    return Path(source).expanduser().read_bytes()


def _unpacked(data: bytes) -> bytes:
    for start, decompress in _COMPRESSED.items():
        if data.startswith(start):
            return _unpacked(decompress(data))
    if not data.startswith(b"PK\x03\x04"):
        return data
    archive = ZipFile(io.BytesIO(data))
    names = [
        name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name
    ]
    if any(name.startswith("xl/") for name in names):
        return data
    if len(names) != 1:
        raise ValueError(f"the archive holds {len(names)} files, and is no xlsx workbook")
    return _unpacked(archive.read(names[0]))

"""A file, unpacked, and what kind of file it is."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from recp._input.files import limits

EMPTY = "The file is empty. Give one row for each observation."

File = IO[bytes]

_PIECE = 2**20  # Read at a time: calls against memory.
_MOST_WRAPPINGS = 4  # An archive can hold itself.
_COMPRESSED: dict[bytes, Callable[[File], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGED = OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, BadZipFile
_ZIP = b"PK\x03\x04"
_KINDS = {
    _ZIP: "xlsx",
    rb"PAR1": "parquet",
    rb"ARROW1\0|FEA1": "feather",
    rb"\x93NUMPY": "npy",
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": "stata",
    rb"RD[XAB][23]\r?\n": "rdata",
    rb"X\n\0\0\0|B\n[\x02\x03]\0\0\0|A\r?\n[23](\r?\n\d{6}){2}\r?\n": "rds",
}
_UNREAD = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    rb"%PDF": "a PDF",
    rb"MATLAB": "a MATLAB file",
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]": "an HDF5 or NetCDF file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file",
    rb"\$FL[23]": "an SPSS file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"ORC[\x00-\x08\x11]|ORC\n[\x00-\x08]|Obj\x01": "an ORC or Avro file",
    rb"(\xef\xbb\xbf)?\s*<(?i:\?xml|!doctype|html|table)": "XML or HTML",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"BAM\x01|CRAM[\x02-\x04]|BCF\x02|##fileformat=VCF": "a file of reads or variants",
    rb"\x26\xfc\x8f\x88": "a bigWig file",
}
_UNOPENED = rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18|.{257}ustar[\0 ]"
_UNREAD_MEMBERS = {
    "xl/workbook.bin": "a binary Excel file (xlsb)",
    "word/document.xml": "a Word document",
    "content.xml": "an OpenDocument file (ODS)",
    "Index/Document.iwa": "a Numbers file",
}


@contextmanager
def opened(source: Any) -> Iterator[tuple[File, str]]:
    """Seekable, and at its start. Files are known by their first bytes, as names often mislead."""
    with ExitStack() as stack:
        if isinstance(source, str) and source == "-":
            source = sys.stdin.buffer
        if hasattr(source, "read"):
            file = _held(source)
        else:
            path = Path(source).expanduser()
            file = stack.enter_context(path.open("rb"))
            limits.check_bytes(path.stat().st_size)
            file = file if path.is_file() else _held(file)
        try:
            file = _unpacked(file)
        except _DAMAGED as error:
            raise ValueError(
                f"It cannot be unpacked ({error}). Unpack or save it again."
            ) from error
        yield file, _kind(peek(file))


def peek(file: File, size: int = 512) -> bytes:
    """Leaves the file where it was."""
    data = file.read(size)
    file.seek(-len(data), io.SEEK_CUR)
    return data


def pieces(stream: Any) -> Iterator[bytes]:
    while piece := stream.read(_PIECE):
        yield piece.encode() if isinstance(piece, str) else piece


def _held(stream: Any) -> File:
    file = io.BytesIO()
    for piece in pieces(stream):
        limits.check_bytes(file.tell() + len(piece))
        file.write(piece)
    file.seek(0)
    return file


def _unpacked(file: File) -> File:
    for _ in range(_MOST_WRAPPINGS + 1):
        start = peek(file)
        opener = next((call for mark, call in _COMPRESSED.items() if start.startswith(mark)), None)
        stream = opener(file) if opener else _only_member(file) if start[:4] == _ZIP else None
        if stream is None:
            file.seek(0)
            return file
        with stream:
            file = _held(stream)
    raise BadZipFile(f"it is packed more than {_MOST_WRAPPINGS} times over")


def _only_member(file: File) -> File | None:
    """None for a workbook."""
    archive = ZipFile(file)
    limits.check_bytes(sum(member.file_size for member in archive.infolist()))
    names = [
        name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name
    ]
    for name in _UNREAD_MEMBERS.keys() & names:
        raise _unread(_UNREAD_MEMBERS[name])
    if any(name.startswith("xl/") for name in names):
        return None
    if len(names) > 1:  # As the World Bank and Statistics Canada pack a table.
        names = [name for name in names if "metadata" not in name.lower()] or names
    if len(names) != 1:
        raise BadZipFile(f"the archive holds {len(names)} files, and is no xlsx workbook")
    return archive.open(names[0])


def _kind(start: bytes) -> str:
    if not start:
        raise ValueError(EMPTY)
    for pattern, what in _UNREAD.items():
        if re.match(pattern, start, re.DOTALL):
            raise _unread(what)
    if re.match(_UNOPENED, start, re.DOTALL):
        raise ValueError("This is a tar, zstd, lz4, 7z or rar archive. Unpack it first.")
    return next((kind for pattern, kind in _KINDS.items() if re.match(pattern, start)), "text")


def _unread(what: str) -> ValueError:
    return ValueError(f"This is {what}, which recp does not read. Save the table as CSV or xlsx.")

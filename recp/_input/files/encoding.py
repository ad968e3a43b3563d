"""Any text file as UTF-8, with a line feed at the end of each line."""

import codecs
import io
import re
from collections.abc import Sequence

from recp._input.files.source import File, peek, pieces

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LEGACY = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030", "big5", "cp949")


def as_utf8(file: File, encoding: str | None, names: Sequence[str], notes: list[str]) -> File:
    """``names`` were asked for, so an old code page that spells them is the right one."""
    is_ready = encoding is None and _is_plain(file)
    file.seek(0)
    if not is_ready:
        return io.BytesIO(_decoded(file.read(), encoding, names, notes).encode())
    file.seek(len(codecs.BOM_UTF8) * peek(file).startswith(codecs.BOM_UTF8))
    return file


def _is_plain(file: File) -> bool:
    """So that it need never be in memory as a whole."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for piece in pieces(file):
            piece += file.read(piece.endswith(b"\r"))
            if b"\0" in piece or b"\x1a" in piece:
                return False
            if b"\r" in piece and piece.count(b"\r") != piece.count(b"\r\n"):
                return False
            if not piece.isascii() or decoder.getstate()[0]:
                decoder.decode(piece)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _decoded(data: bytes, encoding: str | None, names: Sequence[str], notes: list[str]) -> str:
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"--encoding {encoding} is unknown. Try utf-8 or cp1252.") from None
    except UnicodeError as error:
        if encoding:
            raise ValueError(f"It is not {encoding} text ({error}). Give --encoding.") from None
        encoding = _legacy_encoding(data, names)
        notes.append(f"It is not UTF-8, so it was read as {encoding} (--encoding sets another).")
        text = data.decode(encoding, "replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if text.count("\0") > 3 + len(text) / 1000:
        raise ValueError("It is neither text nor any other format that recp reads. Save it as CSV.")
    text = text.replace("\0", "\ufffd")
    return re.sub("\r*\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = (data[first:2000:2].count(0) / len(data[:2000]) for first in (0, 1))
    return "utf-16-le" if odd > 0.3 > 10 * even else "utf-16-be" if even > 0.3 > 10 * odd else None


def _legacy_encoding(data: bytes, names: Sequence[str]) -> str:
    plain = data[:20_000].decode("ascii", "replace").casefold()
    names = [name for name in names if name.casefold() not in plain]
    for encoding in _LEGACY if names else ():
        top = data[:20_000].decode(encoding, "replace").casefold()
        if all(name.casefold() in top for name in names):
            return encoding
    if not re.search(rb"[\x80-\xff]{3}", data):  # Western text has its accents one at a time.
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\s,;]*[\x80-\xff][^\s,;]*", data[:100_000]))
    guess = from_bytes(words, cp_isolation=list(_LEGACY)).best()
    return guess.encoding if guess else "cp1252"

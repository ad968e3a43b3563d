"""Counts, names and index labels as text, for messages and for results alike."""

import re
from typing import Any

#: Control codes, ends of lines, marks that turn the direction of writing, and undecoded bytes.
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
#: The reason for a block size that nothing uses.
NOT_PERMUTED = "nothing is permuted"


def for_terminal(text: object) -> str:
    """Text from a file must not steer the terminal, so such characters are shown as escapes."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def one_line(text: object) -> str:
    return CONTROLS.sub(" ", str(text))


def for_spreadsheet(text: object) -> str:
    """A cell of a delimited file: on one line, and not starting as a formula does."""
    cell = one_line(text)
    is_formula = re.match(r"\s*[-+=@]", cell) and not re.fullmatch(r"-[\d.]*", cell)
    return f"'{cell}" if is_formula else cell


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 8) -> str:
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + rest


def levels(labels: Any) -> list[Any]:
    return [labels.get_level_values(level) for level in range(labels.nlevels)]


def label_texts(labels: Any) -> list[str]:
    """Dates lose their time of day if all of them are at midnight."""
    if getattr(labels, "nlevels", 1) > 1:
        return list(map(":".join, zip(*map(label_texts, levels(labels)), strict=True)))
    if hasattr(labels, "normalize") and (labels == labels.normalize()).all():
        return [str(label.date()) for label in labels]
    return list(map(_text, labels))


def _text(label: Any) -> str:
    return str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)

"""Counts, names and index labels as text, for messages and for results alike."""

from typing import Any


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

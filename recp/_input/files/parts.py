"""Choose among the sheets of a workbook, or the objects of an R or a JSON file."""

from collections.abc import Mapping

from recp._base.words import listed
from recp._input.files.table import folded


def choose(
    sizes: Mapping[str, int],
    part: str | None,
    what: str,
    notes: list[str],
    merits: Mapping[str, int] | None = None,
) -> str:
    """The one asked for; else, of those with a table's worth of rows, the one of most merit."""
    if part is not None:
        alike = [name for name in sizes if folded(name) == folded(part)]
        if alike:
            return part if part in alike else alike[0]
        raise ValueError(f"It has no {what} {part!r}. --part can be {listed(list(sizes))}.")
    if not sizes:
        raise ValueError("It holds no vector, matrix or table. Save one of those.")
    least = max(sizes.values()) / 10
    large = [name for name, size in sizes.items() if size > least] or list(sizes)[:1]
    if merits:
        best = max(merits[name] for name in large)
        large = [name for name in large if merits[name] == best]
    if len(large) > 1:
        raise ValueError(f"It has several {what}s: {listed(large)}. Choose one with --part.")
    if len(sizes) > 1:
        notes.append(f"Read the {what} {large[0]!r} (--part chooses another).")
    return large[0]

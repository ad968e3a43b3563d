"""Write files whole or not at all, and never over an input."""

import io
import os
import secrets
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from recp._cli.messages import UsageError
from recp._cli.tasks import Found
from recp._results.report import genome
from recp._results.report.axis import plain
from recp._results.report.genome import Region, draw_genome
from recp._results.report.series_plot import height
from recp._results.result import findings_of

PICTURES = ("png", "svg", "pdf")
MOST_PANELS = 24  # One for each chromosome; more are unreadable.


def ending(target: str | None) -> str:
    return Path(target or "").suffix[1:].lower()


def check_targets(targets: Sequence[str], inputs: Sequence[str]) -> None:
    """Before the work, so that a wrong path wastes none."""
    paths = [Path(os.path.realpath(target)) for target in targets]
    if len(set(paths)) < len(paths):
        raise UsageError("--output and --plot name the same file. Give each its own.")
    for target, path in zip(targets, paths, strict=True):
        if path.is_dir():
            raise UsageError(f"{target} is a folder. Name a file in it.")
        if path.is_file() and any(_is_input(path, source) for source in inputs):
            raise UsageError(f"{target} is an input file, and would be lost. Choose another name.")
        if not Path(target).exists() and not os.access(path.parent, os.W_OK):
            raise UsageError(
                f"{target} cannot be written: its folder is absent or read-only. Choose another."
            )


def _is_input(path: Path, source: str) -> bool:
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else Path(source).expanduser().stat()
    except (OSError, ValueError):
        return False
    return os.path.samestat(read, path.stat())


def write(target: str, content: bytes) -> None:
    if Path(target).exists() and not Path(target).is_file():  # A pipe or a device.
        Path(target).write_bytes(content)
        return
    path = Path(os.path.realpath(target))
    draft = path.with_name(f".recp-{secrets.token_hex(6)}")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, target) from error
    finally:
        draft.unlink(missing_ok=True)


def picture(found: Found, kind: str, region: Region | None) -> bytes:
    from matplotlib.figure import Figure

    heights = [
        genome.height(findings_of(result))
        if len(task.samples) == 1
        else height(findings_of(result)) + 1.5 * (task.detector == "sliding_window")
        for task, result in found
    ]
    figure = Figure((10, sum(heights)), layout="constrained")
    panels = figure.subplots(len(found), squeeze=False, height_ratios=heights)[:, 0]
    for ax, (task, result) in zip(panels, found, strict=True):
        if len(task.samples) == 1:
            draw_genome(ax, findings_of(result), region)
        else:
            result.plot(ax)
        if len(found) > 1:
            ax.set_title(plain(task.name), loc="left")
        elif len(task.samples) == 1:
            ax.set_title(plain(task.samples[0].name), loc="left")
    drawn = io.BytesIO()
    figure.savefig(drawn, format=kind, dpi=200)
    return drawn.getvalue()

"""From files and flags to calls of a detector."""

import inspect
import math
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas

import recp
from recp._base.options import FLAGS, Asked
from recp._base.words import counted, listed
from recp._cli.messages import say
from recp._cli.parser import METHODS, READING
from recp._input.files.genome import is_genome

_COPY_NUMBER = {"min_size": 3, "block_size": 1}
_MOST_DROPPED = 0.25  # Beyond this share, dropping rows changes the question.


class Task(NamedTuple):
    name: str
    #: What SEG and BED call the sample.
    sample: str
    frame: pandas.DataFrame
    detector: str
    options: dict[str, Any]


def run(task: Task, n_jobs: int, progress: bool) -> recp.Result:
    detector = getattr(recp, task.detector)
    result: recp.Result = detector(task.frame, n_jobs=n_jobs, progress=progress, **task.options)
    return result


def tuning(arguments: Namespace) -> dict[str, Any]:
    return {name: value for name in FLAGS if (value := getattr(arguments, name)) is not None}


def tasks_of(path: str, arguments: Namespace) -> list[Task]:
    several_files = len(arguments.files) > 1

    def note(message: str) -> None:
        if not arguments.quiet:
            say("note", message, path if several_files else None)

    frame = recp.read(path, quiet=True, **{name: getattr(arguments, name) for name in READING})
    for message in frame.attrs.pop("notes"):
        note(message)
    names = [str(name) for name in frame.index.names if name]
    labelled = f", labelled by {listed(names)}" if names else ""
    note(f"Using {listed(list(frame.columns))}: {counted(len(frame), 'row')}{labelled}.")
    options = tuning(arguments)
    if is_genome(frame) and arguments.method == "divisive":
        options = _COPY_NUMBER | options
    tasks = []
    for name, sample, part in _samples(frame, path, arguments):
        missing, message = _missing(part, arguments.missing)
        if message:
            note(message)
        task = Task(name, sample, part, METHODS[arguments.method], options | {"missing": missing})
        tasks += [_with_window(each) for each in _grouped(task)]
    return tasks


def _samples(
    frame: pandas.DataFrame, path: str, arguments: Namespace
) -> list[tuple[str, str, pandas.DataFrame]]:
    """The name, the sample and the data of each series in a file."""
    several_files, columns = len(arguments.files) > 1, list(frame.columns)
    separate = arguments.samples == "separate" if arguments.samples else is_genome(frame)
    if separate and len(columns) > 1:
        prefix = f"{path}: " * several_files
        return [(prefix + name, name, frame[[name]]) for name in columns]
    if is_genome(frame) and len(columns) == 1 and columns != ["log2"] and not several_files:
        return [(path, columns[0], frame)]
    return [(path, "stdin" if path == "-" else Path(path.removesuffix(".gz")).stem, frame)]


def _missing(frame: pandas.DataFrame, given: str | None) -> tuple[str, str]:
    gaps = frame.isna()
    count = int(gaps.any(axis=1).sum())
    if not count or given == "error":
        return given or "drop", ""
    worst = gaps.sum().idxmax()
    where = (
        f"{count:,} of {len(frame):,} rows have missing values, {gaps[worst].sum():,} of them "
        f"in {worst!r}"
    )
    if given is None and count > _MOST_DROPPED * len(frame):
        raise ValueError(
            f"{where}: too many to drop unasked. Leave that column out with --columns, or give "
            "--samples separate, --missing interpolate or --missing drop."
        )
    done = "interpolated" if given == "interpolate" else "dropped"
    return given or "drop", f"{where}; they were {done}."


def _grouped(task: Task) -> Iterator[Task]:
    """`divisive` takes groups itself. Elsewhere each is a series, with its share of the level."""
    if task.frame.index.nlevels == 1:
        yield task
    elif task.detector == "divisive":
        yield task._replace(options=task.options | {"groups": task.frame.index.names[0]})
    else:
        groups = task.frame.groupby(level=0, sort=False)
        defaults = inspect.signature(getattr(recp, task.detector)).parameters
        level = task.options.get("level", defaults["level"].default) / groups.ngroups
        enough = {"permutations": max(defaults["permutations"].default, math.ceil(2 / level))}
        options = enough | task.options | {"level": level}
        for name, part in groups:
            yield task._replace(name=f"{task.name}: {name}", frame=part, options=options)


def _with_window(task: Task) -> Task:
    if task.detector != "sliding_window":
        return task
    window = max(2, min(Asked.window, len(task.frame) // 4))
    return task._replace(options={"window": window} | task.options)

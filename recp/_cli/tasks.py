"""From files and flags to calls of a detector."""

import inspect
import math
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas

import recp
from recp._base.options import FLAGS, Asked
from recp._base.words import counted, listed
from recp._cli.messages import say
from recp._cli.parser import METHODS, READING
from recp._detectors.copy_number.api import analyse
from recp._detectors.copy_number.segmenting import with_defaults
from recp._detectors.copy_number.summaries import summarised
from recp._input.allele_tables import are_fractions
from recp._input.files.api import load, load_pair
from recp._input.files.roles import unique_names
from recp._input.samples import Profile, aligned, file_stem, side_by_side

_MOST_DROPPED = 0.25  # Beyond this share, dropping rows changes the question.


class Task(NamedTuple):
    name: str
    path: str
    frame: pandas.DataFrame
    #: One for each column of a copy-number table; none for any other.
    samples: list[Profile]
    detector: str
    options: dict[str, Any]


Found = list[tuple[Task, recp.Result]]


def run(task: Task, n_jobs: int, progress: bool) -> recp.Result:
    options: dict[str, Any] = task.options | {"n_jobs": n_jobs, "progress": progress}
    detector = getattr(recp, task.detector)
    if task.samples and task.detector == "sliding_window":
        from recp._detectors.copy_number.sliding import slide

        detector = slide
    elif task.detector == "divisive" and len(task.samples) == 1:
        return analyse(task.samples[0], **options)
    elif task.detector == "divisive" and task.frame.index.nlevels > 1:
        options = with_defaults(options) if task.samples else options
        options["groups"] = task.frame.index.names[0]
    result: recp.Result = detector(task.frame, **options)
    return summarised(result, task.samples) if task.samples else result


def tuning(arguments: Namespace) -> dict[str, Any]:
    names = *FLAGS, "fixed", "changes"
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def reading(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in READING}


def _loaded(path: str, notes: list[str], arguments: Namespace) -> pandas.DataFrame | list[Profile]:
    if other := arguments.fractions.get(path):
        notes.append(f"Took the B-allele fractions from {other}.")
        return load_pair([path, other], notes, **reading(arguments))
    found = load(path, notes, **reading(arguments))
    if isinstance(found, list) and are_fractions(found):
        notes.append(
            "Its values lie between 0 and 1. If they are B-allele fractions, have BAF in its name, "
            "and give the file of the same samples' log ratios with it."
        )
    return found


def tasks_of(path: str, arguments: Namespace) -> list[Task]:
    several_files = len(arguments.files) > 1

    def note(message: str) -> None:
        if not arguments.quiet:
            say("note", message, path if several_files else None)

    notes: list[str] = []
    found = _loaded(path, notes, arguments)
    for message in notes:
        note(message)
    covariates = [] if isinstance(found, list) else found.attrs.get("covariates", [])
    if isinstance(found, list):
        columns, rows = [each.column for each in found], max(len(each.probes) for each in found)
        parts, index = _profiles(found, path, arguments), found[0].probes.index
    else:
        columns, rows = [name for name in found.columns if name not in covariates], len(found)
        parts, index = _series(found, path, arguments), found.index
    names = [str(name) for name in index.names if name]
    labelled = f", labelled by {listed(names)}" if names else ""
    regressed = f", regressed on {listed(covariates)}" if covariates else ""
    note(f"Using {listed(columns)}{regressed}: {counted(rows, 'row')}{labelled}.")
    tasks = []
    for name, frame, samples in parts:
        if len(samples) == 1 and not samples[0].gaps:  # Bins without coverage have had their note.
            missing, message = "drop", ""
        else:
            missing, message = missing_policy(
                frame, arguments.missing or ("drop" if len(samples) == 1 else None)
            )
            if missing != "drop" and frame[covariates].isna().any(axis=None):
                message += " A row that lacks a covariate counts as empty." * bool(message)
        if message:
            note(message)
        options = tuning(arguments) | {"missing": missing}
        options |= {"covariates": covariates} if covariates else {}
        task = Task(name, path, frame, samples, METHODS[arguments.method], options)
        tasks += [_with_window(each) for each in _grouped(task)]
    return tasks


_Part = tuple[str, pandas.DataFrame, list[Profile]]


def _series(frame: pandas.DataFrame, path: str, arguments: Namespace) -> list[_Part]:
    covariates = frame.attrs.get("covariates", [])
    columns = [name for name in frame.columns if name not in covariates]
    if arguments.samples == "separate" and len(columns) > 1:
        prefix = f"{path}: " * (len(arguments.files) > 1)
        return [(prefix + name, frame[[name, *covariates]], []) for name in columns]
    return [(path, frame, [])]


def _profiles(samples: list[Profile], path: str, arguments: Namespace) -> list[_Part]:
    several_files = len(arguments.files) > 1
    if len(samples) == 1:
        # Among several files, the title of a lone column says less than the file's name.
        (sample,) = samples
        if sample.name is None or (several_files and sample.name == sample.column):
            samples = [replace(sample, name=file_stem(path))]
        samples = [arguments.knowledge.told(samples[0], [samples[0].name, sample.name, path])]
        return [(path, side_by_side(samples), samples)]
    samples = [arguments.knowledge.told(each, [each.name, each.column]) for each in samples]
    if arguments.samples == "joint":
        samples = aligned(samples)
        return [(path, side_by_side(samples), samples)]
    names = unique_names(f"{path}: " * several_files + str(each.name) for each in samples)
    return [(name, side_by_side([each]), [each]) for name, each in zip(names, samples, strict=True)]


def missing_policy(frame: pandas.DataFrame, given: str | None) -> tuple[str, str]:
    gaps = frame.isna()
    count = int(gaps.any(axis=1).sum())
    if not count or given == "error":
        return given or "drop", ""
    worst = gaps.sum().idxmax()
    most = int(gaps[worst].sum())
    lack = "no value" if most == count else f"missing values, {most:,} of them"
    where = f"{count:,} of {len(frame):,} rows have {lack} in {worst!r}"
    if given is None and count > _MOST_DROPPED * len(frame):
        return "keep", f"{where}: too many to drop, so every cell that is there is used."
    if given in ("keep", "interpolate"):
        return given, f"{where}; every cell that is there is used."
    return "drop", f"{where}; they were dropped."


def _grouped(task: Task) -> Iterator[Task]:
    """Where the detector takes no groups, each is a series, with its share of the level."""
    is_whole = task.detector == "divisive" or (task.samples and task.detector == "sliding_window")
    if is_whole or task.frame.index.nlevels == 1:
        yield task
        return
    groups = task.frame.groupby(level=0, sort=False).indices
    if task.samples:  # A woman's chrY may have no bin with coverage.
        groups = {
            n: rows for n, rows in groups.items() if task.frame.iloc[rows].count().any()
        } or groups
    defaults = inspect.signature(getattr(recp, task.detector)).parameters
    options = task.options
    if "level" in defaults:
        level = options.get("level", defaults["level"].default) / len(groups)
        enough = {"permutations": max(defaults["permutations"].default, math.ceil(2 / level))}
        options = enough | options | {"level": level}
    for name, rows in sorted(groups.items(), key=lambda group: group[1][0]):
        yield task._replace(
            name=f"{task.name}: {name}",
            frame=task.frame.iloc[rows],
            samples=[replace(each, probes=each.probes.iloc[rows]) for each in task.samples],
            options=options,
        )


def _with_window(task: Task) -> Task:
    if task.detector != "sliding_window" or task.samples:
        return task
    window = max(2, min(Asked.window, len(task.frame) // 4))
    return task._replace(options={"window": window} | task.options)

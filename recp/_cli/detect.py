"""``recp detect``."""

import inspect
import sys
import warnings
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import recp
from recp._base import checks
from recp._base.options import Asked
from recp._base.runtime.job import Running
from recp._base.runtime.notices import collected, explained
from recp._cli import cohorts, formats, genomes, tracks, writing
from recp._cli.messages import UsageError, say
from recp._cli.parser import ENDINGS, FORMATS, METHODS, TRACKS, flag
from recp._cli.paths import allele_tables, expanded
from recp._cli.tasks import Found, Task, reading, run, tasks_of, tuning
from recp._detectors.many import outcomes
from recp._results.report.genome import Region
from recp._results.result import findings_of

_CONNECT_SECONDS = 10  # A slow cluster against the wait on a wrong address.


def detect(arguments: Namespace) -> int:
    arguments.files = expanded(arguments.files)
    output = None if arguments.output == "-" else arguments.output
    ending = writing.ending(output)
    kind = arguments.format or (ending if ending in FORMATS else ENDINGS.get(ending, "table"))
    picture = writing.ending(arguments.plot)
    _check(arguments, picture)
    region = _region(arguments)
    genomes.prepare(arguments)
    tables = [*arguments.cohort, *filter(None, [arguments.genes])]
    cohorts.check(tables, [output, arguments.plot])
    targets = [path for path in (output, arguments.plot, *tables) if path]
    writing.check_targets(targets, [*arguments.files, *filter(None, [arguments.annotation])])
    arguments.fractions = allele_tables(arguments.files, reading(arguments))
    arguments.files = [path for path in arguments.files if path not in arguments.fractions.values()]
    if tables and not arguments.plot and kind != "cns":  # Those two need every probe.
        return cohorts.detect(arguments, kind, output, _gather, _analysed)
    tasks, errors = _gather(arguments, kind, arguments.files)
    genomes.check_names(arguments, is_early=not errors)
    several = len(arguments.files) > 1 or len(tasks) > 1
    if kind == "cns" and (count := len(tracks.identifiers(tasks))) > 1:
        raise UsageError(
            f"A cns file holds one sample, and there are {count}. Choose one, or write seg and "
            "split it with cnvkit.py import-seg."
        )
    drawn = _drawn(tasks, region) if arguments.plot else set()
    found = _analysed(arguments, kind, tasks, errors, several)
    if not found:
        return 1
    edges = arguments.regimes and kind in ("csv", "latex", "markdown")  # Others have both.
    listed = [(task, result.regimes) for task, result in found] if edges else found
    rendered = formats.render(kind, listed, errors, several)
    if output:
        writing.write(output, rendered.encode())
    try:
        cohorts.write(arguments, found)
        if panels := [(task, result) for task, result in found if task.name in drawn]:
            with warnings.catch_warnings(action="ignore"):  # Of glyphs that the font lacks.
                writing.write(arguments.plot, writing.picture(panels, picture, region))
    finally:  # A picture that fails must not lose the results.
        if not output:
            encoding = (sys.stdout.encoding or "utf-8") if kind == "table" else "utf-8"
            sys.stdout.buffer.write(rendered.encode(encoding, "replace"))
            sys.stdout.flush()
    return 1 if errors else 0


def _region(arguments: Namespace) -> Region | None:
    if arguments.region is None:
        return None
    if not arguments.plot:
        raise UsageError("--region chooses what --plot draws. Add --plot, or leave it out.")
    try:
        return Region.of(arguments.region)
    except ValueError as error:
        raise UsageError(error) from None


def _drawn(tasks: list[Task], region: Region | None) -> set[str]:
    """The names of the tasks that get a panel."""
    if region is not None and tasks:
        if any(len(task.samples) != 1 for task in tasks):
            raise UsageError("--region needs chromosomes, positions and --samples separate.")
        indexes = [task.frame.dropna().index for task in tasks]
        tasks = [t for t, index in zip(tasks, indexes, strict=True) if region.holds(index).any()]
        if not tasks:
            raise UsageError(region.absence(indexes[0].append(indexes[1:])))
    if len(tasks) > writing.MOST_PANELS:
        raise UsageError(
            f"--plot draws at most {writing.MOST_PANELS} series, not {len(tasks)}. Choose fewer."
        )
    return {task.name for task in tasks}


def _check(arguments: Namespace, picture: str) -> None:
    if arguments.plot and picture not in writing.PICTURES:
        raise UsageError(f"--plot must end in .png, .svg or .pdf, not {arguments.plot!r}.")
    detector, options = getattr(recp, METHODS[arguments.method]), tuning(arguments)
    if arguments.covariates and options.get("ranks", "auto") != "auto":
        raise UsageError("--covariates needs --ranks auto. Leave one of them out.")
    for name in [*options, *["covariates"] * bool(arguments.covariates)]:
        if name not in inspect.signature(detector).parameters:
            raise UsageError(
                f"{flag(name)} is no option of --method {arguments.method}. Leave it out."
            )
    try:
        checks.n_jobs(arguments.n_jobs)
        Asked.of(detector, options)
    except ValueError as error:
        raise UsageError(error) from None


def _gather(arguments: Namespace, kind: str, paths: list[str]) -> tuple[list[Task], dict[str, str]]:
    tasks: list[Task] = []
    errors: dict[str, str] = {}
    for path in paths:
        try:
            own = tasks_of(path, arguments)
            if kind in TRACKS and not own[0].samples:
                raise ValueError(
                    f"--format {kind} needs columns named chromosome and position. Use csv."
                )
            if not own[0].samples and (given := genomes.flags_given(arguments)):
                raise ValueError(f"{given[0]} needs columns named chromosome and position.")
            tasks += own
        except Exception as error:  # Whatever is wrong with one file, the others are analysed.
            say("error", error, path)
            errors[path] = explained(error)
    return tasks, errors


def _analysed(
    arguments: Namespace, kind: str, tasks: list[Task], errors: dict[str, str], several: bool
) -> Found:
    found = _run_all(tasks, errors, several, arguments) if tasks else []
    found = cohorts.with_calls(found, several, tell=kind != "table" and not arguments.quiet)
    return found if kind in TRACKS else _with_intervals(found, errors)


def _run_all(
    tasks: list[Task], errors: dict[str, str], several: bool, arguments: Namespace
) -> Found:
    running = Running(
        arguments.n_jobs, progress=not (arguments.quiet or arguments.cohort or arguments.genes)
    )
    if not (several or arguments.scheduler):
        try:
            with collected() as notices:
                result = run(tasks[0], *running)
        except MemoryError as error:
            say("error", error, tasks[0].name)
            return []
        for notice in notices:
            say("warning", notice)
        return [(tasks[0], result)]
    with _executor(arguments.scheduler) as executor:
        named = outcomes({task.name: task for task in tasks}, run, {}, executor, running)
    found = []
    for task in tasks:
        outcome = named[task.name]
        for kind, message in outcome.messages(task.name):
            say(kind, message)
        if outcome.error is None:
            # It ran on one thread; its intervals may use all that were given.
            findings_of(outcome.result).running = running
            found.append((task, outcome.result))
        else:
            errors[task.name] = explained(outcome.error)
    return found


def _with_intervals(found: Found, errors: dict[str, str]) -> Found:
    """They are the last work that can fail for one series. Each result keeps its own."""
    for task, result in found:
        try:
            result.confidence_intervals()
        except Exception as error:
            say("error", error, task.name)
            errors[task.name] = explained(error)
    return [(task, result) for task, result in found if task.name not in errors]


def _executor(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ImportError(
            "--scheduler needs the extra 'dask': pip install 'recp-changepoints[dask]'."
        ) from None
    try:
        client: AbstractContextManager[Any] = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise OSError(
            f"No Dask scheduler answers at {address}. Check the address, or start one."
        ) from error
    return client

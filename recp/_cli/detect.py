"""``recp detect``."""

import inspect
import sys
import warnings
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

import recp
from recp._base import checks
from recp._base.options import Asked
from recp._base.runtime.job import Running
from recp._base.runtime.notices import collected
from recp._cli import formats, writing
from recp._cli.messages import UsageError, say
from recp._cli.parser import FORMATS, METHODS, flag
from recp._cli.tasks import Task, run, tasks_of, tuning
from recp._detectors.many import outcomes
from recp._input.files.genome import is_genome
from recp._results.result import findings_of, result_of

_CONNECT_SECONDS = 10  # A slow cluster against the wait on a wrong address.


def detect(arguments: Namespace) -> int:
    arguments.files = list(dict.fromkeys(arguments.files))
    output = None if arguments.output == "-" else arguments.output
    ending = Path(output or "").suffix[1:].lower()
    kind = arguments.format or (ending if ending in FORMATS else "table")
    picture = Path(arguments.plot or "").suffix[1:].lower()
    _check(arguments, picture)
    writing.check_targets([path for path in (output, arguments.plot) if path], arguments.files)
    tasks, errors = _gather(arguments, kind)
    several = len(arguments.files) > 1 or len(tasks) > 1
    if arguments.plot and len(tasks) > writing.MOST_PANELS:
        raise UsageError(
            f"--plot draws at most {writing.MOST_PANELS} series, not {len(tasks)}. Choose fewer."
        )
    found = _run_all(tasks, errors, several, arguments) if tasks else []
    if not found:
        return 1
    rendered = formats.render(kind, found, errors, several)
    if output:
        writing.write(output, rendered.encode())
    if arguments.plot:
        with warnings.catch_warnings(action="ignore"):  # Of glyphs that the font lacks.
            writing.write(arguments.plot, writing.picture(found, picture))
    if not output:
        encoding = (sys.stdout.encoding or "utf-8") if kind == "table" else "utf-8"
        sys.stdout.buffer.write(rendered.encode(encoding, "replace"))
        sys.stdout.flush()
    return 1 if errors else 0


def _check(arguments: Namespace, picture: str) -> None:
    if arguments.plot and picture not in writing.PICTURES:
        raise UsageError(f"--plot must end in .png, .svg or .pdf, not {arguments.plot!r}.")
    detector, options = getattr(recp, METHODS[arguments.method]), tuning(arguments)
    for name in options:
        if name not in inspect.signature(detector).parameters:
            raise UsageError(
                f"{flag(name)} is no option of --method {arguments.method}. Leave it out."
            )
    try:
        checks.n_jobs(arguments.n_jobs)
        Asked.of(detector, options)
    except ValueError as error:
        raise UsageError(error) from None


def _gather(arguments: Namespace, kind: str) -> tuple[list[Task], dict[str, str]]:
    tasks: list[Task] = []
    errors: dict[str, str] = {}
    for path in arguments.files:
        try:
            own = tasks_of(path, arguments)
            if kind in ("seg", "bed") and not is_genome(own[0].frame):
                raise ValueError(
                    f"--format {kind} needs columns named chromosome and position. Use csv."
                )
            tasks += own
        except (OSError, ValueError) as error:
            say("error", error, path)
            errors[path] = str(error)
    return tasks, errors


def _run_all(
    tasks: list[Task], errors: dict[str, str], several: bool, arguments: Namespace
) -> formats.Found:
    running = Running(arguments.n_jobs, progress=not arguments.quiet)
    if not (several or arguments.scheduler):
        with collected() as notices:
            result = run(tasks[0], *running)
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
            found.append((task, result_of(replace(findings_of(outcome.result), running=running))))
        else:
            errors[task.name] = str(outcome.error)
    return found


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

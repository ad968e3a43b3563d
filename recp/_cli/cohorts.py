"""``--cohort`` and ``--genes``: the calls of many samples, not all in memory together."""

import io
import json
import sys
import warnings
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, redirect_stderr
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas

from recp._base.runtime.job import Job
from recp._base.runtime.notices import collected
from recp._base.words import for_spreadsheet
from recp._cli import formats, genomes, tracks, writing
from recp._cli.genomes import SEPARATORS
from recp._cli.messages import UsageError, say
from recp._cli.parser import TRACKS
from recp._cli.tasks import Found, Task
from recp._detectors.copy_number.cohort import frequencies
from recp._detectors.copy_number.segment_tables import Sample, samples_of
from recp._detectors.copy_number.summaries import called
from recp._input.series import Series
from recp._results.findings import Findings
from recp._results.frequencies import Frequencies, picture_of
from recp._results.report import cohort_plot
from recp._results.report.calls import call_notes
from recp._results.result import Result, findings_of

_SAMPLES_PER_THREAD = 4  # In one batch: their memory against threads that idle at its end.
_DPI = 300  # As journals ask.


def check(targets: list[str], others: list[str | None]) -> None:
    """``others`` are the command's other outputs."""
    paths = [Path(path).resolve() for path in [*targets, *others] if path]
    for target in targets:
        if writing.ending(target) not in (*writing.PICTURES, *SEPARATORS):
            raise UsageError(
                "--cohort must end in .png, .svg or .pdf for the figure, or in .csv, .tsv or .txt "
                f"for the table, not {target!r}."
            )
        if paths.count(Path(target).resolve()) > 1:
            raise UsageError(f"{target} is named for two outputs. Give each its own file.")


def _genomes(tasks: list[Task]) -> list[list[Task]]:
    """Some methods take each chromosome as a task of its own."""
    found = defaultdict(list)
    for task in tasks:
        columns = tuple(sample.column for sample in task.samples)
        found[task.path, columns or task.name].append(task)
    return list(found.values())


def with_calls(found: Found, several: bool, *, tell: bool) -> Found:
    """Each from the levels of its whole genome. ``tell`` prints the notes that go with them."""
    results = {task.name: result for task, result in found}
    for tasks in _genomes([task for task, _ in found]):
        if len(tasks) > 1:
            whole = called([results[t.name] for t in tasks], [t.samples for t in tasks])
            results.update(zip((task.name for task in tasks), whole, strict=True))
    for name, result in results.items() if tell else ():
        for note in call_notes(findings_of(result)):
            say("note", note, name if several else None)
    return [(task, results[task.name]) for task, _ in found]


def detect(
    arguments: Namespace,
    kind: str,
    output: str | None,
    gather: Callable[..., tuple[list[Task], dict[str, str]]],
    analyse: Callable[..., Found],
) -> int:
    """``recp detect`` for a few samples at a time, with its own steps. It writes the same."""
    from tqdm import tqdm
    from tqdm.contrib import DummyTqdmFile

    size = _SAMPLES_PER_THREAD * Job(arguments.n_jobs, progress=False).threads
    hidden = arguments.quiet or None  # None shows it only in a terminal.
    bar = tqdm(desc="recp", total=len(arguments.files), unit="sample", leave=False, disable=hidden)
    found: Found = []
    errors: dict[str, str] = {}
    parts, several = [], len(arguments.files) > 1

    def each_genome() -> Iterator[list[Task]]:
        for path in arguments.files:
            tasks, failed = gather(arguments, kind, [path])
            errors.update(failed)
            own = _genomes(tasks)
            bar.total += len(own) - 1
            yield from own

    # Notes are printed above the bar.
    with closing(bar), redirect_stderr(DummyTqdmFile(sys.stderr)):
        waiting = each_genome()
        while batch := list(islice(waiting, size)):
            tasks = [task for genome in batch for task in genome]
            several |= len(tasks) > 1
            if (done := analyse(arguments, kind, tasks, errors, several)) and kind not in TRACKS:
                parts.append(formats.render(kind, done, {}, several))
            found += [_without_probes(*each) for each in done]
            bar.update(len(batch))
    if not found:
        return 1
    genomes.check_names(arguments, is_early=False)
    text = tracks.render(kind, found) if kind in TRACKS else _joined(kind, parts, errors)
    if output:
        writing.write(output, text.encode())
    else:
        encoding = sys.stdout.encoding if kind == "table" else None
        sys.stdout.buffer.write(text.encode(encoding or "utf-8", "replace"))
        sys.stdout.flush()
    write(arguments, found)
    return 1 if errors else 0


def _without_probes(task: Task, result: Result) -> tuple[Task, Result]:
    """With the names and the table of segments, which is all that tracks and the cohort need."""
    findings = findings_of(result)
    series = Series(np.empty((0, 0)), findings.series.columns)
    details = {key: own for key, own in findings.details.items() if key in ("segments", "genes")}
    samples = [replace(sample, probes=pandas.DataFrame()) for sample in task.samples]
    return (
        task._replace(frame=pandas.DataFrame(), samples=samples),
        Result(Findings(findings.method, series, findings.decided, [], None, details)),
    )


def _joined(kind: str, parts: list[str], errors: dict[str, str]) -> str:
    """The outputs of the batches as one."""
    if kind == "table":
        return "\n".join(parts)
    if kind == "csv":
        cells = [pandas.read_csv(io.StringIO(part), dtype=str, na_filter=False) for part in parts]
        return str(pandas.concat(cells).to_csv(index=False, lineterminator="\n"))
    whole, *others = map(json.loads, parts)
    for other in others:
        whole["results"] |= other["results"]
        whole["change_points"] += other["change_points"]
    return json.dumps(whole | ({"errors": errors} if "errors" in whole else {}), indent=1) + "\n"


def write(arguments: Namespace, found: Found) -> None:
    if not (arguments.cohort or arguments.genes):
        return
    names, parts = tracks.identifiers([task for task, _ in found]), defaultdict(list)
    for task, result in found:
        for sample, part in zip(task.samples, samples_of(result, task.name), strict=True):
            parts[names[task.path, sample.column]].append(part)
    samples = [
        Sample(name, pandas.concat(p.segments for p in own), "".join(p.genes for p in own))
        for name, own in parts.items()
    ]
    with collected() as notices:
        shares = frequencies(samples)
        for target in arguments.cohort:
            kind = writing.ending(target)
            writing.write(target, (_table if kind in SEPARATORS else _figure)(shares, kind))
        if arguments.genes:
            writing.write(arguments.genes, genomes.genes_file(arguments, samples))
    for notice in dict.fromkeys(notices):
        say("warning", notice)


def _table(shares: Frequencies, kind: str) -> bytes:
    table = shares.round({"gain": 4, "loss": 4})
    table["chromosome"] = table["chromosome"].map(for_spreadsheet)
    return str(table.to_csv(sep=SEPARATORS[kind], index=False, lineterminator="\n")).encode()


def _figure(shares: Frequencies, kind: str) -> bytes:
    from matplotlib.figure import Figure

    picture, drawn = picture_of(shares), io.BytesIO()
    figure = Figure((10, picture.height), layout="constrained")
    cohort_plot.draw(figure.subplots(), picture)
    with warnings.catch_warnings(action="ignore"):  # Of glyphs that the font lacks.
        figure.savefig(drawn, format=kind, dpi=_DPI)
    return drawn.getvalue()

"""Tables of text, laid out for a terminal, a notebook, LaTeX or Markdown."""

import html
import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from recp._base.words import for_terminal

WHAT, AT, MEASURE, INTERVAL = "what changed", "at index", "size of", "95% interval"
#: These run on from the left.
_WORDS = (WHAT, AT, MEASURE, INTERVAL, "kind", "series", "group", "column", "columns")
#: In LaTeX a longer cell of these columns is wrapped, so that the table fits a page.
_MOST_LETTERS = {WHAT: 18, MEASURE: 14, INTERVAL: 16}
_LATEX = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "×": r"$\times$",
    "−": "$-$",
    # After the end of a row, these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}


class Part(NamedTuple):
    """A line that says what it is, and its table, the header first. The table may be empty."""

    title: str
    rows: list[Sequence[str]]


def as_text(parts: Sequence[Part], notes: Sequence[str]) -> str:
    lines = []
    for title, rows in parts:
        lines.append(title)
        columns = list(zip(*rows, strict=True))
        padded = [
            [(cell.ljust if column[0] in _WORDS else cell.rjust)(width) for cell in column]
            for column in columns
            for width in [max(map(len, column))]
        ]
        lines += [("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True)]
    wrapped = [
        textwrap.fill(for_terminal(note), 88, subsequent_indent="  ", break_on_hyphens=False)
        for note in notes
    ]
    return "\n".join([*lines, *wrapped])


def as_html(parts: Sequence[Part], notes: Sequence[str]) -> str:
    def tagged(tag: str, texts: Sequence[str]) -> str:
        return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

    pieces = []
    for title, rows in parts:
        body = "".join(f"<tr>{tagged('td' if i else 'th', row)}</tr>" for i, row in enumerate(rows))
        pieces.append(f"<p>{tagged('b', [title])}</p>" + f"<table>{body}</table>" * bool(rows))
    return f"{''.join(pieces)}<p><small>{'<br>'.join(map(html.escape, notes))}</small></p>"


def as_markdown(parts: Sequence[Part], notes: Sequence[str]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|$&~#]", r"\\\g<0>", for_terminal(text))

    blocks = []
    for title, rows in parts:
        blocks.append(f"**{escaped(title)}**")
        if rows:
            lines = [list(map(escaped, row)) for row in rows]
            lines.insert(1, [":--" if name in _WORDS else "--:" for name in rows[0]])
            blocks.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    return "\n\n".join([*blocks, *map(escaped, notes)]) + "\n"


def as_latex(parts: Sequence[Part], notes: Sequence[str]) -> str:
    """One float, whose caption is the first title. It needs only the package booktabs."""
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{_latex(parts[0].title)}}}"]
    lines += [r"\smallskip\footnotesize", r"\setlength{\tabcolsep}{4pt}"]
    for place, (title, rows) in enumerate(parts):
        lines += [rf"\par\medskip {_latex(title)}\par\smallskip"] * bool(place)
        lines += _tabular(rows) if rows else []
    lines += [rf"\par\smallskip{{\raggedright {_latex(note)}\par}}" for note in notes]
    return "\n".join([*lines, r"\end{table}", ""])


def _tabular(rows: list[Sequence[str]]) -> list[str]:
    def cell(text: str, name: str) -> str:
        if len(text) <= (most := _MOST_LETTERS.get(name, len(text))):
            return _latex(text)
        return rf"\parbox[t]{{{most / 2:g}em}}{{\raggedright {_latex(text)}\strut}}"

    header, *body = (" & ".join(map(cell, row, rows[0])) + r" \\" for row in rows)
    sides = "".join("l" if name in _WORDS else "r" for name in rows[0])
    ruled = [r"\toprule", header, r"\midrule", *body, r"\bottomrule"]
    # One that is wider than the text takes from both margins.
    return [r"\makebox[\linewidth]{%", rf"\begin{{tabular}}{{{sides}}}", *ruled, r"\end{tabular}}"]


def _latex(text: str) -> str:
    signed = re.sub(r"(?<![^\s(])-(?=\d)", "−", for_terminal(text))
    return "".join(_LATEX.get(letter, letter) for letter in signed)

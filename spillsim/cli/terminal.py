"""Tables on stdout; progress and warnings on stderr."""

import math
import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.table import Column, Table
from rich.text import Text

from spillsim.runtime.progress import Tracker
from spillsim.wording import counted

_WIDTH_OFF_SCREEN = 200
_WIDTH_OF_PROSE = 100

# Of the answer and its warnings. A few lines more say what was done, and where it is.
_MOST_LINES, _MOST_OF_ANSWER = 40, 34

# A warning that harm may be greater than shown comes before the rest.
_LEFT_OUT = re.compile(r"le(ft|aves?)( \w+)? out|not (modelled|read|used)|f[au]rther|larger")


def table_lines(
    title: str,
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    note: str = "",
    *,
    words: bool = False,
) -> list[str]:
    """A table whose columns after the first are numbers, unless they are `words`."""
    columns = [
        Column(Text(name), justify="left" if words or not index else "right", overflow="fold")
        for index, name in enumerate(header)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, header_style="dim")
    for row in rows:
        table.add_row(*map(Text, row))  # as Text, so that a name in brackets is not markup
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_OFF_SCREEN)
    with console.capture() as printed:
        console.print(Text(title, "bold"), table, sep="\n")
        if note:
            console.print(Text(note, "italic"), width=min(console.width, _WIDTH_OF_PROSE))
    return [*printed.get().splitlines(), ""]


def show_table(*table: Any, words: bool = False) -> None:
    click.echo("\n".join(table_lines(*table, words=words)))


def topic_lines(topics: Sequence[tuple[str, str]], details: bool) -> list[str]:
    """Each topic beside its text. Without `details`, the longest are cut so that all fit."""
    indent = max(len(topic) for topic, _ in topics) + 2

    def wrapped(most: int | None) -> list[str]:
        wrapper = textwrap.TextWrapper(
            _WIDTH_OF_PROSE - indent, max_lines=most, placeholder=" …", break_on_hyphens=False
        )
        lines = []
        for topic, text in topics:
            # A number stays on one line with its unit.
            first, *rest = wrapper.wrap(re.sub(r"(?<=\d) (?=\S{1,9}\b)", "\0", text))
            lines += [click.style(topic.ljust(indent), bold=True) + first]
            lines += [" " * indent + line for line in rest]
        return [line.replace("\0", " ") for line in lines]

    tried = map(wrapped, [None] if details else range(_MOST_OF_ANSWER, 0, -1))
    return [*next(lines for lines in tried if details or len(lines) < _MOST_OF_ANSWER), ""]


def show_answer(lines: Sequence[str], warnings: Sequence[str], details: bool) -> None:
    """Without `details`, as much as fits on one screen, with a word on what is left out."""
    shown = lines if details else lines[:_MOST_OF_ANSWER]
    warnings = sorted(warnings, key=lambda one: not _LEFT_OUT.search(one))
    heights = accumulate(math.ceil(len(f"Warning: {one}") / _WIDTH_OF_PROSE) for one in warnings)
    room = math.inf if details else _MOST_LINES - len(shown)
    count = sum(height <= room for height in heights)
    hint = "That is not all. " * any(lines[len(shown) :]) + "--details prints every table."
    click.echo("\n".join(shown if details else [*shown, hint]))
    warn(warnings[:count])
    if more := len(warnings) - count:
        note(f"{counted(more, 'more warning')}: see --details.")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(click.style("Warning: ", fg="yellow", bold=True) + warning, err=True)


def note(text: str) -> None:
    click.echo(text, err=True)


def written(folder: Path, names: Sequence[str], details: bool = True) -> None:
    if details or "report.html" not in names:
        note(f"Wrote to {folder}: {', '.join(names)}")
    else:
        others = counted(len(names) - 1, "other file")
        note(f"Open {folder / 'report.html'}. Beside it are {others}.")


@contextmanager
def progress() -> Iterator[Tracker]:
    columns = "{task.description:<10}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, redirect_stdout=False, transient=True, refresh_per_second=4
    ) as bars:

        def track(label: str, count: int) -> Callable[[], None]:
            bar = bars.add_task(escape(label), total=count, visible=count > 0)
            return lambda: bars.advance(bar)

        yield track

"""Text and HTML for terminals and notebooks. Whatever came from a user is escaped here."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from . import _native

FIGURES = 6
MOST_ROWS = 20
_STEERING = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Keep an id from steering the terminal."""
    return _STEERING.sub("\ufffd", text)


def figure(value: float) -> str:
    return _native.figure(value, FIGURES)


def escaped(value: object) -> str:
    if value is None or value != value:
        return ""
    text = figure(value) if isinstance(value, float) else str(value)
    # A notebook reads what lies between two dollar signs as TeX, unless they are in separate tags.
    return html.escape(printable(text)).replace("$", "<span>$</span>")


def heading(text: str) -> str:
    return f"<p><b>{escaped(text)}</b></p>"


def table(header: Sequence[str], rows: Iterable[Iterable[object]], count: int) -> str:
    """The first of `count` rows."""
    body = "".join(_row("td", row) for row in islice(rows, MOST_ROWS))
    rest = f"<p>and {count - MOST_ROWS} more</p>" if count > MOST_ROWS else ""
    return f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>{rest}"


def facts(values: Mapping[str, object]) -> str:
    rows = (f"<tr><th>{escaped(k)}</th><td>{escaped(v)}</td></tr>" for k, v in values.items())
    return f"<table>{''.join(rows)}</table>"


def verdict(problems: Sequence[object], warnings: Sequence[object]) -> str:
    lines = [f"Problem: {each}" for each in problems] + [f"Warning: {each}" for each in warnings]
    items = "".join(f"<li>{escaped(line)}</li>" for line in lines[:MOST_ROWS])
    rest = f"<li>and {len(lines) - MOST_ROWS} more</li>" if len(lines) > MOST_ROWS else ""
    return heading("Not solved" if problems else "Solved") + f"<ul>{items}{rest}</ul>"


def _row(tag: str, cells: Iterable[object]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escaped(cell)}</{tag}>" for cell in cells) + "</tr>"


def need_pandas() -> Any:
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a frame needs pandas: pip install pandas") from error
    return pandas

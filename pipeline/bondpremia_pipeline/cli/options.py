"""Options and printing that the commands share. Light to import, so that `--help` is quick."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bondpremia.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter, by name or symbol. May be repeated."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]


def assignments(pairs: Sequence[str] | None) -> dict[str, str]:
    """`["habit=0.8"]` as `{"habit": "0.8"}`. Of a repeated name, the last value counts."""
    parsed = {}
    for pair in pairs or ():
        name, equals, value = pair.partition("=")
        if not equals or not name.strip():
            raise InputError(f"--set takes NAME=VALUE, and got '{pair}'. For example: --set habit=0.8")
        parsed[name.strip()] = value.strip()
    return parsed


def print_json(content: Mapping[str, Any]) -> None:
    from bondpremia_pipeline.store.files import plain

    print(json.dumps(plain(content), indent=2))


def print_table(frame: "pd.DataFrame", title: str, number_format: str = ".6g") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)  # the widest table then fits in 80 columns
    table.add_column(str(frame.index.name or ""), overflow="fold")
    for column in frame.columns:
        table.add_column(str(column), justify="right", overflow="fold")
    for label, *cells in frame.itertuples():
        table.add_row(str(label), *(_cell(cell, number_format) for cell in cells))
    console = Console(markup=False, highlight=False)
    console.print(title, style="bold")
    console.print(table)


def _cell(value: object, number_format: str) -> str:
    if isinstance(value, float):
        return "" if value != value else format(value, number_format)
    return str(value)

"""`bondpremia regress`: one regression on a file of yields."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bondpremia.errors import InputError
from bondpremia_pipeline.cli.options import JsonOption, print_json, print_table

if TYPE_CHECKING:
    import pandas as pd

    from bondpremia.regressions import Regression, YieldHistory


class Kind(StrEnum):
    FORWARD = "forward"
    FAMA_BLISS = "fama-bliss"
    SAME_HORIZON = "same-horizon"


_OPTIONS = {
    Kind.FORWARD: ("--horizon", "--shocks", "--instantaneous"),
    Kind.FAMA_BLISS: (),
    Kind.SAME_HORIZON: ("--months", "--instantaneous"),
}


def regress(
    kind: Annotated[Kind, typer.Argument(help="The regression.")],
    file: Annotated[Path, typer.Argument(help="Zero-coupon yields in percent: the GSW file, or a column a maturity.")],
    maturity: Annotated[int, typer.Option(help="Of the forward rate or the bond, in years.")],
    horizon: Annotated[
        int, typer.Option(help="forward: calendar days to the response; months or quarters on such a curve.")
    ] = 0,
    months: Annotated[int | None, typer.Option(help="same-horizon: months of each change; else one day.")] = None,
    start: Annotated[str, typer.Option(help="The sample's first year, quarter, month or day.")] = "1982",
    end: Annotated[str, typer.Option(help="The sample's last year, quarter, month or day.")] = "2019",
    shocks: Annotated[Path | None, typer.Option(help="forward: regress on these policy surprises, unscaled.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The yields' sheet, in a workbook with several.")] = None,
    column: Annotated[str | None, typer.Option(help="What the yields' headings share, such as ACMY.")] = None,
    shocks_sheet: Annotated[str | None, typer.Option(help="The surprises' sheet.")] = None,
    shocks_column: Annotated[str | None, typer.Option(help="The surprises' column.")] = None,
    instantaneous: Annotated[bool, typer.Option("--instantaneous", help="Use instantaneous forward rates.")] = False,
    as_json: JsonOption = False,
) -> None:
    """A forward-rate or Fama-Bliss regression: its slope, Newey-West standard error and number of observations."""
    from bondpremia.regressions import fama_bliss, forward_response, same_horizon
    from bondpremia_pipeline.reader.choices import chosen_by
    from bondpremia_pipeline.reader.tables import read_surprises

    given = {"--horizon": horizon, "--months": months is not None, "--shocks": shocks, "--instantaneous": instantaneous}
    for option in (option for option, is_given in given.items() if is_given and option not in _OPTIONS[kind]):
        takers = " and ".join(other for other in Kind if option in _OPTIONS[other])
        raise InputError(f"{option} does not apply to {kind}, only to {takers}. Leave it out.")

    if shocks is None and (shocks_sheet or shocks_column):
        raise InputError("--shocks-sheet and --shocks-column choose within a file of surprises. Name it with --shocks.")

    with chosen_by(sheet="--sheet", column="--column"):
        history = _history(file, sheet, column, start, end, instantaneous)
    period = {"D": "day", "M": "month", "Q": "quarter"}[history.unit]
    step = f"one-{period}" if history.step == 1 else f"{history.step:g}-day"
    if kind is Kind.FAMA_BLISS:
        regression, title = fama_bliss(history, maturity), "Fama-Bliss: the year's excess return on the forward spread"
    elif kind is Kind.SAME_HORIZON:
        regression = same_horizon(history, maturity, months)
        title = f"The forward rate on the one-year yield, in {f'{months}-month' if months else step} changes"
    else:
        with chosen_by(sheet="--shocks-sheet", column="--shocks-column"):
            surprises = None if shocks is None else read_surprises(shocks, shocks_column, sheet=shocks_sheet)
        regression = forward_response(history, maturity, horizon, surprises)
        impulse = "a change in the one-year yield" if surprises is None else "a surprise"
        title = f"The forward rate {horizon} {period}{'s' * (horizon != 1)} after {impulse}"
        if surprises is not None:
            _check_surprises(surprises, history, regression, start, end)

    fit = regression.fit()
    slope, se, count = (fit[name].iloc[0] for name in ("slope", "se", "n"))
    if kind is not Kind.FAMA_BLISS and months is None and not history.is_daily:
        counted = f", and --horizon counts {period}s" if horizon else ""
        _warn(f"{file.name} is not daily, so these are {step} changes{counted}.")
    if gaps := int((history.rows_before(history.in_sample.nonzero()[0][1:]) < 0).sum()):
        _warn(f"{file.name} has {gaps} gap{'s' * (gaps > 1)} in the sample. No change is taken from or to one.")
    if count < 4 * regression.lags:
        _warn(f"{count} observations are few for {regression.lags} lags: the standard error is likely too small.")
    if as_json:
        print_json({"slope": slope, "se": se, "n": count})
    else:
        print_table(fit, f"{title}, {start} to {end}", ".4f")


def _history(
    file: Path, sheet: str | None, column: str | None, start: str, end: str, instantaneous: bool
) -> "YieldHistory":
    from bondpremia.regressions import yield_history
    from bondpremia_pipeline.reader.curves import read_yield_curve, read_yields_and_forwards

    if instantaneous:
        yields, forwards = read_yields_and_forwards(file, sheet=sheet, column=column)
    else:
        yields, forwards = read_yield_curve(file, sheet=sheet, column=column), None
    if instantaneous and forwards is None:
        raise InputError(f"{file.name} has no SVENF columns or Svensson parameters. Leave out --instantaneous.")
    yield_history(yields)  # a fault of the file itself is not the sample's
    try:
        return yield_history(yields, start, end, forwards)
    except InputError as error:
        raise InputError(f"{error} The options are --start and --end, by default 1982 and 2019.") from None


def _check_surprises(
    surprises: "pd.Series", history: "YieldHistory", regression: "Regression", start: str, end: str
) -> None:
    import pandas as pd

    from bondpremia.regressions.yield_table import surprise_times

    inside = (surprises.index >= pd.Period(start).start_time) & (surprises.index <= pd.Period(end).end_time)
    if not len(regression.times):
        raise InputError(
            f"No surprise from {start} to {end} falls on a date of the curve, which runs from {history.span}. "
            "Check the surprises' dates, or change --start and --end."
        )
    if unmatched := len(set(surprise_times(surprises.index, history)[inside]) - set(regression.times)):
        _warn(f"{unmatched} of the sample's surprises fall on dates without a one-year yield, and are left out.")


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)

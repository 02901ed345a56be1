"""What well-formed numbers can still get wrong: units, trends, codes for missing values."""

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.layout import Table
from bondpremia_pipeline.reader.outliers import codes

LARGEST_RATE = 100.0  # percent
_FRACTION_SD = 0.05  # in percent, US series have standard deviations of 0.4 to 4; as fractions, 0.004 to 0.04
_TREND_SHARE = 0.7  # of the variance, explained by a straight line
_ENOUGH_QUARTERS = 20  # in fewer, a persistent series passes for a trend


def is_constant(values: pd.Series) -> bool:
    return values.count() >= 3 and values.min() == values.max()


def refuse_unusable(table: Table, frame: pd.DataFrame, lines: pd.Series) -> None:
    if frame.isna().all(axis=None):
        raise InputError(f"{table.name} has no numbers under {', '.join(map(str, frame.columns[:6]))}. Fill them in.")
    for name, values in frame.items():
        refuse_where(table, values, lines, codes(values), "looks like a code for a missing value. Write NA")
        if is_constant(values):
            raise table.grid.error(
                lines.iloc[values.notna().argmax()],
                f"'{name}' is constant: {values.max():g} here and in every other row. "
                "Supply the series, or leave its cells empty if it is missing.",
            )


def refuse_where(
    table: Table, values: pd.Series, lines: pd.Series, wrong: pd.Series | np.ndarray, problem: str
) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        raise table.grid.error(lines.iloc[row], f"{values.iloc[row]:g} under '{values.name}' {problem}.")


def doubts_about(observables: pd.DataFrame, centred: bool) -> list[str]:
    """Sentences on what looks unlike percent deviations. `centred` says that the model expects a mean of zero."""
    small, trending, off_centre = [], [], []
    for name, column in observables.reset_index(drop=True).items():
        values = column.dropna()
        if len(values) >= 4 and values.std() < _FRACTION_SD and values.abs().max() < 1:
            small.append(str(name))
        if len(values) < _ENOUGH_QUARTERS or values.std() < 1e-100:
            continue
        if np.corrcoef(values.index, values)[0, 1] ** 2 > _TREND_SHARE:
            trending.append(str(name))
        elif centred and abs(values.mean()) > values.std():
            off_centre.append(str(name))
    findings = (
        (small, "the values look like fractions, not percent. If they are, multiply them by 100."),
        (trending, "there is still a trend, which the model cannot explain. Remove it."),
        (off_centre, "the mean is far from zero, which the model expects. Remove the mean or the trend."),
    )
    doubts = [f"in {', '.join(names)}, {finding}" for names, finding in findings if names]
    if 2 * len(observables.dropna(how="all")) < len(observables):
        doubts.append("most quarters have no data. Check that the rows are quarterly and that no year is mistyped.")
    return doubts

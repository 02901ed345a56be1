"""Values that are out of keeping with their own series. A code is refused; the rest may be true, and get a warning."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from bondpremia_pipeline.reader.layout import Table

_NINES = {float(f"{'9' * whole}.{'9' * decimals}") for whole in range(1, 11) for decimals in range(5)} - {9, 9.9}
_CODES = np.array(sorted(_NINES))
_PANDEMIC, _PANDEMIC_ALLOWANCE = (2020, 2022), 6  # in these years a series may go this many times further
_JUMP_POINTS, _JUMP_STEPS = 1.5, 10  # a yield's jump exceeds both: percentage points, and the usual steps around it


class _Series(NamedTuple):
    """The values that are not missing, oldest first."""

    values: np.ndarray
    days: np.ndarray
    allowance: np.ndarray


type Finding = tuple[int, str] | None  # a position among the values, and what is wrong there


def codes(column: pd.Series) -> np.ndarray:
    """Where a value is all nines, as -99 or 9999, and far from the true values on both sides of it."""
    values = column.to_numpy()
    suspect = np.abs(values) == _CODES[np.searchsorted(_CODES[:-1], np.abs(values))]
    rows, others = np.flatnonzero(suspect), np.flatnonzero(~suspect & ~np.isnan(values))
    if not len(rows):
        return suspect
    if len(others) < 3:
        return suspect & (np.abs(values) > 10 * np.abs(values[others]).max(initial=9))
    after = np.searchsorted(others, rows)
    neighbours = values[others[np.clip([after - 1, after], 0, len(others) - 1)]]
    usual = max(_large_step(values[others]), 0.02 * np.abs(neighbours).max())
    suspect[rows] = np.abs(neighbours - values[rows]).min(axis=0) > 5 * usual
    return suspect


def doubt_observables(table: Table, frame: pd.DataFrame, lines: pd.Series) -> None:
    _warn(table, frame, lines, [_zeros, lambda s: _far_out(s, 8), lambda s: _other_units(s, 4, 30)], each=True)


def doubt_surprises(table: Table, frame: pd.DataFrame, lines: pd.Series) -> None:
    """Surprises have heavy tails, are often zero, and dwindle at the lower bound."""
    _warn(table, frame.where(frame != 0), lines, [lambda s: _far_out(s, 12), lambda s: _other_units(s, 12, 50)])


def doubt_levels(table: Table, frame: pd.DataFrame, lines: pd.Series) -> None:
    """Only a smooth series, such as output or prices, is judged: small flows do rest at zero, and leap."""
    values = frame.to_numpy().ravel()
    if (values > 0).sum() >= 6 and not (values < 0).any() and _large_step(np.log(values[values > 0])) < 0.05:
        _warn(table, frame, lines, [_zeros, lambda s: _other_units(s, 1, 8)])


def doubt_rates(table: Table, frame: pd.DataFrame, lines: pd.Series) -> None:
    """`frame` has a column a maturity, shortest first."""
    if _warn(table, frame, lines, [_zeros, lambda s: _other_units(s, 4, 30), _jump]):
        return
    if frame.shape[1] > 1 and (blank := ((frame == 0) | frame.isna()).all(axis=1) & (frame.count(axis=1) > 1)).any():
        table.warn("every yield is exactly zero. If they are missing, write NA.", lines.iloc[blank.argmax()])
    spreads = frame.std().dropna()
    for name in spreads.index[(40 * spreads < spreads.max()) & (frame.abs().max()[spreads.index] < 0.25)][:1]:
        if frame[name].count() > max(8, len(frame) / 2):
            table.warn(f"'{name}' looks like fractions beside yields in percent. If so, multiply it by 100.")


def _warn(
    table: Table,
    frame: pd.DataFrame,
    lines: pd.Series,
    tests: Sequence[Callable[[_Series], Finding]],
    each: bool = False,
) -> bool:
    """Of the first finding in each column, or in the first column that has one. Returns whether there was any."""
    dates = frame.index.to_timestamp() if isinstance(frame.index, pd.PeriodIndex) else frame.index
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    allowance = np.where((dates.year >= _PANDEMIC[0]) & (dates.year <= _PANDEMIC[1]), _PANDEMIC_ALLOWANCE, 1)
    found = False
    for name, column in frame.items():
        rows = np.flatnonzero(column.notna())
        series = _Series(column.to_numpy()[rows], days[rows], allowance[rows])
        if len(rows) >= 6 and (finding := next(filter(None, (test(series) for test in tests)), None)):
            at, problem = finding
            table.warn(f"{series.values[at]:g} under '{name}' {problem}", lines.iloc[rows[at]])
            found = True
            if not each:
                break
    return found


def _zeros(series: _Series) -> Finding:
    """A run of exact zeros that chance cannot explain, unless the series came down to it as a policy rate does."""
    values = series.values
    zero = values == 0
    if not zero.any() or len(others := values[~zero]) < 3:
        return None
    runs = np.flatnonzero(np.diff(zero, prepend=False, append=False)).reshape(-1, 2)
    repeats = (np.count_nonzero(np.diff(others) == 0) + len(runs) / 2) / len(others)  # rounding makes ties
    may_rest = repeats > 0.05 or others.min() > 0
    for start, stop in runs:
        nearest = min(abs(values[row]) for row in (start - 1, stop) if 0 <= row < len(values))
        if (
            stop - start > 2
            and repeats ** (stop - start - 1) < 2e-3
            and not (may_rest and nearest < 0.2 * others.std())
        ):
            return start, f"begins a run of {stop - start} zeros. If they stand for missing values, write NA."
    return None


def _far_out(series: _Series, widths: float) -> Finding:
    """A value that lies `widths` times the width of the series' middle 80% from its median."""
    low, median, high = np.quantile(series.values, [0.1, 0.5, 0.9], method="nearest")
    far = np.abs(series.values - median) > widths * (high - low) * series.allowance
    if high > low and far.any():
        problem = f"is far outside its series, which mostly lies from {low:.3g} to {high:.3g}."
        return int(far.argmax()), f"{problem} Check its units, or write NA if it stands for a missing value."
    return None


def _other_units(series: _Series, window: int, factor: float) -> Finding:
    """The root mean square of `window` values is `factor` times that of the `window` before them, or after them."""
    values = series.values
    if len(values) < 2 * window:
        return None
    sizes = np.sqrt(np.convolve(values**2, np.ones(window) / window, "valid"))
    before, after = sizes[:-window], sizes[window:]
    large, small = np.maximum(before, after), np.minimum(before, after)
    allowance = np.maximum(series.allowance[: len(large)], series.allowance[-len(large) :])
    breaks = (large > factor * allowance * small) & (small > 0)
    if breaks.any():  # a rate that hovers at zero changes by any factor
        breaks &= large > min(0.3 * np.sqrt(np.mean(values**2)), 2 * _large_step(values))
    if not breaks.any():
        return None
    first = int(breaks.argmax())
    near = values[first : first + 2 * window] ** 2 + (1e-3 * small[first]) ** 2
    misfit = [k * np.log(near[:k].mean()) + len(near[k:]) * np.log(near[k:].mean()) for k in range(1, len(near))]
    change = f"about {large[first] / small[first]:.0f} times {'larger' if after[first] > before[first] else 'smaller'}"
    return first + 1 + int(np.argmin(misfit)), f"begins a jump to values {change}. Use one unit throughout."


def _jump(series: _Series) -> Finding:
    """A change in a yield from one date to the next, with no gap between them, that dwarfs the changes around it."""
    steps, spans = np.abs(np.diff(series.values)), np.diff(series.days)
    for row in np.flatnonzero(steps > _JUMP_POINTS):
        near = slice(max(row - 10, 0), row + 11)
        if spans[row] <= max(7, 1.5 * np.median(spans[near])) and steps[row] > _JUMP_STEPS * np.median(steps[near]):
            problem = f"is a jump from {series.values[row]:g} on the date before."
            return int(row) + 1, f"{problem} Check its units, or write NA if it stands for a missing value."
    return None


def _large_step(values: np.ndarray) -> float:
    return float(np.quantile(np.abs(np.diff(values)), 0.9))

"""Any results of a parameter point, summarised over posterior draws."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError
from bondpremia.parallel import map_chunks

type Tables = Mapping[str, pd.Series | pd.DataFrame]
type Results = Callable[[Mapping[str, float]], Tables]

QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}
_CHUNK = 20  # draws


@dataclass(frozen=True)
class Bands:
    """Results summarised over parameter draws.

    Attributes:
        tables: By name, a table with a row for each cell of that result: `mean`, `q05`, `median`, `q95`, and the number
            of `draws` with a value.
        failures: The message of each draw at which the model could not be solved.
    """

    tables: dict[str, pd.DataFrame]
    failures: list[str]


def posterior_summary[T: (pd.DataFrame, pd.Series)](draws: T) -> T:
    """`mean`, `q05`, `median` and `q95`, without NaN: a row for each column of a frame, or a series for a series."""
    if isinstance(draws, pd.Series):
        return posterior_summary(draws.to_frame()).iloc[0].rename(draws.name)
    quantiles = draws.quantile(list(QUANTILES.values())).set_axis(list(QUANTILES)).T
    return quantiles.assign(mean=draws.mean().to_numpy())[["mean", *QUANTILES]]


def posterior_bands(results: Results, draws: pd.DataFrame, executor: Executor | None = None) -> Bands:
    """Put 90% bands on any result, by computing it at each of a set of parameter draws.

    Args:
        results: A function from parameters to named series or frames, laid out alike at every draw. For an executor it
            must pickle: a module's function, or a `functools.partial` of one.
        draws: A row for each draw and a column for each parameter, as from `thinned_draws`.
        executor: Shares the draws among processes; by default this one does all.

    Returns:
        The mean and quantiles of every cell.
    """
    if len(draws) == 0:
        raise InputError("There are no draws. Give a frame with one row a draw and one column a parameter.")
    cells: dict[str, pd.Index] = {}
    values: dict[str, np.ndarray] = {}
    failures = []
    for row, tables in enumerate(map_chunks(partial(_each, results), draws.to_dict("records"), executor, _CHUNK)):
        if isinstance(tables, str):
            failures.append(tables)
            continue
        for name, table in tables.items():
            if name not in cells:
                cells[name], values[name] = stacked(table).index, np.full((len(draws), table.size), np.nan)
            values[name][row] = table.to_numpy(dtype=float).ravel()
    if len(failures) == len(draws):
        raise SolutionError(f"None of the {len(draws)} draws can be solved. At the first: {failures[0]}")
    return Bands({name: _summary(values[name]).set_axis(cells[name]) for name in cells}, failures)


def stacked(table: pd.Series | pd.DataFrame) -> pd.Series:
    """One row a cell, row by row."""
    if isinstance(table, pd.Series):
        return table
    rows, columns = np.divmod(np.arange(table.size), table.shape[1])
    sides = table.index[rows], table.columns[columns]
    levels = [side.get_level_values(level) for side in sides for level in range(side.nlevels)]
    return pd.Series(table.to_numpy(dtype=float).ravel(), pd.MultiIndex.from_arrays(levels))


def _each(results: Results, draws: Sequence[Mapping[str, float]]) -> list[Tables | str]:
    outcomes: list[Tables | str] = []
    for draw in draws:
        try:
            outcomes.append(results(draw))
        except SolutionError as error:
            outcomes.append(str(error))
    return outcomes


def _summary(values: np.ndarray) -> pd.DataFrame:
    frame = pd.DataFrame(values, copy=False)
    return posterior_summary(frame).assign(draws=frame.count())

"""How far risk moves each variable from its steady state, across parameter draws."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.solution import TRUSTED_SHIFT, solve


@dataclass(frozen=True)
class ErgodicMeans:
    """(draws, reported variables): second-order means, and their `shift` from the steady state in first-order sds.

    A draw with no second-order solution has rows of NaN.
    """

    mean: pd.DataFrame
    shift: pd.DataFrame

    @property
    def trusted(self) -> pd.Series:
        return (self.shift.abs() <= TRUSTED_SHIFT).all(axis=1)


def ergodic_means(model: Model, draws: pd.DataFrame, executor: Executor | None = None) -> ErgodicMeans:
    rows = np.array(list(map_chunks(partial(_means, model), draws.to_dict("records"), executor)))
    return ErgodicMeans(*(pd.DataFrame(rows[:, :, k], draws.index, list(model.reported)) for k in range(2)))


def _means(model: Model, draws: Sequence[Mapping[str, float]]) -> list[np.ndarray]:
    rows = []
    for draw in draws:
        try:
            table = solve(model, draw, order=2, warn=False).accuracy()
            rows.append(np.column_stack([table["mean"], table["shift"]]))
        except SolutionError:
            rows.append(np.full((len(model.reported), 2), np.nan))
    return rows

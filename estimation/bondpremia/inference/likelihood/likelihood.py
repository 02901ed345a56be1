"""The likelihood of a model's first-order solution on a table of observables."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError
from bondpremia.inference.likelihood.kernel import log_likelihood, pack
from bondpremia.parameters import resolve
from bondpremia.perturbation.first_order.linear_system import linear_system
from bondpremia.perturbation.first_order.rules import first_order
from bondpremia.perturbation.first_order.state_space import PERCENT, StateSpace
from bondpremia.perturbation.first_order.steady_state import starting_values
from bondpremia.perturbation.language.model import Model

type Theta = Mapping[str, float] | pd.Series | Sequence[float] | np.ndarray
MAX_QUARTERS = 20_000


class Likelihood:
    """The exact Gaussian log likelihood of `observables` (percent, one row a quarter, NaN where missing).

    A point `theta` is an array ordered as `names`, the estimated parameters, or a mapping in which any parameter may
    be given by name or symbol and the rest keep their defaults. The density is that of the data divided by 100.
    """

    def __init__(self, model: Model, observables: pd.DataFrame) -> None:
        self.model = model
        self.observables = _checked(model, observables)
        self.names = list(model.priors)
        self.observed = tuple(name for name in self.observables if self.observables[name].notna().any())
        _require_enough_shocks(model, self.observables)
        states = model.dated("before", [model.observables[name] for name in self.observed])
        self._system = linear_system(model, states, self.observed)
        defaults = model.defaults
        self._slots = [list(defaults).index(name) for name in self.names]
        self.structure, self.numbers = pack(
            self._system.program,
            self._slots,
            starting_values(model, self._system, defaults),
            np.array([(q.lower, q.upper) for q in model.parameters if q.prior is not None]),
            self.observables[list(self.observed)].to_numpy() / PERCENT,
        )

    def __call__(self, theta: Theta) -> float:
        """Minus infinity where the model has no unique stable solution; `explain` says why."""
        point, numbers = self._arguments(theta)
        return log_likelihood(point, self.structure, numbers, np.empty(0))

    def value_and_gradient(self, theta: Theta) -> tuple[float, np.ndarray]:
        """The gradient is exact, ordered as `names`, and zero where the likelihood is."""
        (point, numbers), gradient = self._arguments(theta), np.zeros(len(self.names))
        return log_likelihood(point, self.structure, numbers, gradient), gradient

    def parameters(self, theta: Theta) -> dict[str, float]:
        """Every parameter's value at `theta`."""
        named = theta if isinstance(theta, Mapping | pd.Series) else zip(self.names, self._array(theta), strict=True)
        return resolve(self.model.parameters, dict(named))

    def state_space(self, theta: Theta) -> StateSpace:
        """The system that the filter runs on, for the observables that have any data."""
        linear = first_order(self.model, self._system, self.parameters(theta))
        n, n_x = len(self.model.variables), len(linear.states)
        on_states, on_data = linear.rules[linear.states], PERCENT * linear.rules[n:]
        return StateSpace(
            states=self._system.states,
            observables=self.observed,
            shocks=self.model.shocks,
            transition=on_states[:, :n_x],
            impact=on_states[:, n_x:],
            level=PERCENT * linear.levels[n:],
            loading=on_data[:, :n_x],
            direct=on_data[:, n_x:],
            noise=PERCENT * np.abs(linear.noise),
        )

    def explain(self, theta: Theta) -> None:
        """Raise the reason why the likelihood is zero at `theta`, if it is."""
        if self(theta) == -np.inf:
            self.state_space(theta)
            raise SolutionError(
                f"The likelihood is singular here: the shocks cannot move {', '.join(self.observed)} independently. "
                "Give every shock a positive size, add measurement error, or leave an observable out."
            )

    def _array(self, theta: Theta) -> np.ndarray:
        try:
            point = np.array(theta, dtype=float)
        except (TypeError, ValueError):
            point = np.empty(())
        if point.shape != (len(self.names),):
            raise InputError(f"theta must be a mapping, or {len(self.names)} numbers ordered as likelihood.names.")
        if np.isnan(point).any():
            raise InputError(f"Parameter '{self.names[np.argmax(np.isnan(point))]}' is NaN. Give it a number.")
        return point

    def _arguments(self, theta: Theta) -> tuple[np.ndarray, np.ndarray]:
        if isinstance(theta, np.ndarray) or not isinstance(theta, Mapping | pd.Series):
            return self._array(theta), self.numbers
        values, numbers = list(self.parameters(theta).values()), self.numbers.copy()
        numbers[: len(values)] = values
        return numbers[self._slots], numbers


def _checked(model: Model, observables: pd.DataFrame) -> pd.DataFrame:
    names = list(model.observables)
    if not names:
        raise InputError(f"Model '{model.name}' has no observables, so it has no likelihood. Give it `observables`.")
    if not isinstance(observables, pd.DataFrame):
        raise InputError(f"The observables must be a pandas DataFrame with the columns {', '.join(names)}.")
    if "quarter" in observables.columns:
        observables = observables.set_index("quarter")
    for name in names:
        if (count := list(observables.columns).count(name)) != 1:
            cure = "Keep one." if count else "Add it, with NaN throughout if it is not observed."
            raise InputError(f"The observables have {count or 'no'} columns named '{name}'. {cure}")
    try:
        frame = _consecutive(observables[names].astype(float))
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"The observables hold text ({error}). Use numbers, and NaN where one is missing.") from None
    if np.isinf(frame.to_numpy()).any():
        raise InputError("The observables hold an infinite value. Use NaN where one is missing.")
    if not frame.notna().to_numpy().any():
        raise InputError("The observables hold no number. Check the sample and the columns.")
    if len(frame) > MAX_QUARTERS:
        raise InputError(f"The observables span {len(frame):,} quarters, and the limit is {MAX_QUARTERS:,}.")
    return frame


def _consecutive(frame: pd.DataFrame) -> pd.DataFrame:
    """Rows in order of time, with a skipped quarter as missing. Rows that are merely numbered stay as they are."""
    if frame.empty or pd.api.types.is_numeric_dtype(frame.index):
        return frame
    try:
        index = frame.index
        quarters = index.asfreq("Q") if isinstance(index, pd.PeriodIndex) else pd.PeriodIndex(index, freq="Q")
    except (TypeError, ValueError):
        quarters = None
    if quarters is None or quarters.hasnans:
        raise InputError("The observables' index must hold quarters such as 1971Q1, dates, or row numbers.")
    if quarters.has_duplicates:
        raise InputError(f"The observables hold {quarters[quarters.duplicated()][0]} twice. Keep one row a quarter.")
    return frame.set_axis(quarters).reindex(pd.period_range(quarters.min(), quarters.max(), name="quarter"))


def _require_enough_shocks(model: Model, observables: pd.DataFrame) -> None:
    exact = [name for name in observables if observables[name].notna().any() and not model.measurement_error.get(name)]
    if len(exact) > len(model.shocks):
        raise InputError(
            f"The model has fewer shocks ({len(model.shocks)}) than observables without measurement error "
            f"({len(exact)}: {', '.join(exact)}), so its likelihood is singular. Add a shock, give an observable "
            "measurement error, or leave one out."
        )

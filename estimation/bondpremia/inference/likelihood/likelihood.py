"""The likelihood of a model's solution on a table of observables."""

import math
import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Self

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.inference.likelihood.kernel import log_likelihood
from bondpremia.inference.likelihood.problem import opening_entries, pack
from bondpremia.inference.likelihood.start import opening_root, stationary_covariance
from bondpremia.parameters import resolve
from bondpremia.perturbation.affine_yields.curve import AffineCurve, affine_curve
from bondpremia.perturbation.first_order.linear_system import linear_system
from bondpremia.perturbation.first_order.rules import first_order
from bondpremia.perturbation.first_order.state_space import StateSpace
from bondpremia.perturbation.first_order.steady_state import settled_values
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.slopes import ERROR_PERSISTENCE, error_name, slope_name

type Theta = Mapping[str, float] | pd.Series | Sequence[float] | np.ndarray
MAX_QUARTERS = 20_000
_SLOPE_RANGE = (0.1, 40)  # percent a year: the largest slope of any real sample lies well within
_FEWEST_SLOPES = 12


class Likelihood:
    """The exact Gaussian log likelihood of a model's first-order solution, by the Kalman filter.

    It is the density of the data divided by the model's `data_scale`, which is 100 unless the model says otherwise. Any
    slopes of the yield curve hold their risk terms too.

    Its methods take a point `theta`. That is an array ordered as `names`, or a mapping in which any parameter may be
    given by name or symbol, and the rest keep their defaults.

    Args:
        model: One with observables.
        observables: The data, in percent: a row for each quarter, a column for each observable, and NaN where a value
            is missing.

    Attributes:
        names: The estimated parameters.
        observed: The observables that have any data.
    """

    def __init__(self, model: Model, observables: pd.DataFrame) -> None:
        self.model = model
        self.observables = _checked(model, observables)
        self.names = list(model.priors)
        self.observed = tuple(name for name in self.observables if self.observables[name].notna().any())
        self.maturities = [n for n in model.observed_yields if slope_name(n) in self.observed]
        formulas = {name: formula for name, formula in model.macro_observables.items() if name in self.observed}
        _require_enough_shocks(model, self.observables[list(formulas)])
        if remark := slope_units(model, self.observables):
            warnings.warn(remark, BondpremiaWarning, stacklevel=2)
        self._system = linear_system(model, model.dated("before", formulas.values()), tuple(formulas))
        slots = list(model.defaults)
        self._slots, self._yields = [slots.index(name) for name in self.names], bool(self.maturities) or None
        data = self.observables[list(self.observed)].to_numpy() / model.data_scale
        self.structure, self.numbers = pack(model, self._system, self.maturities, data)

    def __call__(self, theta: Theta) -> float:
        """The log likelihood: write `likelihood(theta)`.

        Args:
            theta: The point.

        Returns:
            Its value, or minus infinity where the model has no unique stable solution; `explain` says why.
        """
        point, numbers = self._arguments(theta)
        return log_likelihood(point, self.structure, numbers, np.empty(0), self._yields)

    def value_and_gradient(self, theta: Theta) -> tuple[float, np.ndarray]:
        """The log likelihood with its exact gradient.

        Args:
            theta: The point.

        Returns:
            The value, and the derivatives ordered as `names`. They are zero where the value is minus infinity.
        """
        (point, numbers), gradient = self._arguments(theta), np.zeros(len(self.names))
        return log_likelihood(point, self.structure, numbers, gradient, self._yields), gradient

    def parameters(self, theta: Theta) -> dict[str, float]:
        """Complete a point with the defaults.

        Args:
            theta: The point.

        Returns:
            Every parameter's value, by name.
        """
        named = theta if isinstance(theta, Mapping | pd.Series) else zip(self.names, self._array(theta), strict=True)
        return resolve(self.model.parameters, dict(named))

    def state_space(self, theta: Theta) -> StateSpace:
        """The system that the filter runs on, for the observables that have any data, in the data's units.

        The errors of any slopes are its last states, and their innovations its last shocks.
        """
        parameters = self.parameters(theta)
        linear, scale = first_order(self.model, self._system, parameters), self.model.data_scale
        n, n_x, errors = len(self.model.variables), len(linear.states), tuple(map(error_name, self.maturities))
        on_states, on_data, level = linear.rules[linear.states], scale * linear.rules[n:], scale * linear.levels[n:]
        if errors:
            curve, rows = (
                affine_curve(self.model, parameters, linear, self.maturities[-1]),
                np.array(self.maturities) - 1,
            )
            on_data, level = np.vstack([on_data, curve.slope_loading[rows]]), np.append(level, curve.slope[rows])
        persistence = np.diag([parameters[ERROR_PERSISTENCE] for _ in errors])
        sizes, on_errors = np.diag([parameters[name] for name in errors]), np.eye(len(level))[:, len(linear.noise) :]
        return StateSpace(
            states=self._system.states + errors,
            observables=self.observed,
            shocks=self.model.shocks + errors,
            transition=block_diag(on_states[:, :n_x], persistence),
            impact=block_diag(on_states[:, n_x:], sizes / scale),
            level=level,
            loading=np.hstack([on_data[:, :n_x], scale * on_errors @ persistence]),
            direct=np.hstack([on_data[:, n_x:], on_errors @ sizes]),
            noise=np.pad(scale * np.abs(linear.noise), (0, len(errors))),
        )

    def curve(self, theta: Theta, longest: int) -> AffineCurve:
        """Yields of 1 to `longest` quarters, with loadings on the model's states and shocks in `state_space`."""
        parameters = self.parameters(theta)
        return affine_curve(self.model, parameters, first_order(self.model, self._system, parameters), longest)

    def opening(self, theta: Theta) -> np.ndarray | None:
        """Under `initial_variance`, the loadings of the first quarter's states and observables on standard normals."""
        if self.model.initial_variance is None:
            return None
        program, slopes = self._system.program, len(self.maturities)
        values, n_s = settled_values(self.model, self._system, self.parameters(theta)), len(program.states) + slopes
        sd = math.sqrt(self.model.initial_variance)
        root = opening_root(opening_entries(program, slopes), values, n_s + len(self.observed), sd)
        return np.vstack([root[:n_s], self.model.data_scale * root[n_s:]])

    def explain(self, theta: Theta) -> None:
        """Say why the likelihood is zero at a point. If it is not, nothing happens.

        Args:
            theta: The point.

        Raises:
            SolutionError: With the reason.
        """
        if self(theta) == -np.inf:
            space = self.state_space(theta)
            if self.model.initial_variance is None:
                stationary_covariance(space)
            raise SolutionError(
                f"The likelihood is singular here: the shocks cannot move {', '.join(self.observed)} independently. "
                "Give every shock a positive size, add measurement error, or leave an observable out."
            )

    def _with_values(self, sample: pd.DataFrame) -> Self:
        """That of a sample with the same quarters and gaps. Checking it anew would cost fifty evaluations."""
        other, data = copy(self), sample.to_numpy()[:, sample.columns.isin(self.observed)] / self.model.data_scale
        other.observables, other.numbers = sample, np.concatenate([self.numbers[: -data.size], data.ravel()])
        return other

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
    if not frame.iloc[model.presample :].notna().to_numpy().any():
        raise InputError(
            f"The observables hold no number after the presample of {model.presample} quarters. Shorten `presample`."
        )
    return frame


def slope_units(model: Model, observables: pd.DataFrame) -> str | None:
    """Why the slopes of the yield curve seem not to be in percent a year, if they do."""
    if not model.observed_yields:
        return None
    slopes = observables[[slope_name(n) for n in model.observed_yields]].dropna(how="all").dropna(how="all", axis=1)
    largest, (least, most) = slopes.abs().max(axis=None) if slopes.size else 0, _SLOPE_RANGE
    if largest > most or (0 < largest < least and len(slopes) >= _FEWEST_SLOPES):
        unit, cure = ("fractions", "Multiply") if largest < least else ("basis points", "Divide")
        return (
            f"The slopes ({', '.join(slopes)}) look like {unit}: the largest is {largest:.3g}. "
            f"{cure} them by 100: a slope is a yield less the short rate, in percent a year."
        )
    return None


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
    """Quarter by quarter: a series that replaces another needs no shock of its own."""
    seen = observables[[name for name in observables if not model.measurement_error.get(name)]].notna()
    exact = list(seen.columns[seen.to_numpy()[seen.to_numpy().sum(axis=1).argmax()].astype(bool)])
    if len(exact) > len(model.shocks):
        raise InputError(
            f"The model has fewer shocks ({len(model.shocks)}) than observables without measurement error "
            f"({len(exact)}: {', '.join(exact)}), so its likelihood is singular. Add a shock, give an observable "
            "measurement error, or leave one out."
        )

"""A model: equations written once, checked for mistakes, and kept as expressions from which everything else derives."""

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, Self

import sympy

from bondpremia.errors import InputError, unknown_name
from bondpremia.parameters import Parameter, Prior, by_name, resolve
from bondpremia.perturbation.language import correlations as correlated
from bondpremia.perturbation.language import declarations as checked
from bondpremia.perturbation.language.slopes import error_parameters, slope_name
from bondpremia.perturbation.language.symbols import Equation, Expression, Parameters, Period, Shocks, parse, symbol

Named = Mapping[str, Expression]
Equations = Callable[[Period, Period, Period, Shocks, Parameters], Sequence[Equation]]
LONGEST_OBSERVED = 400  # quarters


class Model:
    """A quarterly rational-expectations model, `E_t f(before, now, ahead, shock; p) = 0`.

    In the functions that describe it, `before.x`, `now.x` and `ahead.x` are x in the last, this and the next quarter,
    `shock.e` is a standard normal innovation, and `p.a` is a parameter.

    Args:
        name: A title for messages and the report.
        variables: The variables' names.
        shocks: The shocks' names.
        parameters: Each with its default, and its prior if it is estimated.
        equations: A function of `(before, now, ahead, shock, p)` that returns one `Equation` for each variable.
        steady_state: A function of `p` that returns every variable's steady state, by name.
        steady_state_guess: In place of `steady_state`: a number for every variable, from which it is solved.
        discount: A function of `(now, ahead, p)`: the stochastic discount factor that prices zero-coupon bonds.
        reported: A function of `(before, now, p)`: by name, what results are given for. By default the variables.
        observables: A function of `(before, now, p)`: by column of the data, what it measures, as a fraction.
        measurement_error: By observable, the standard deviation in percent, or the name of a parameter that holds it.
        correlations: By pair of shocks, their correlation, or the name of a parameter that holds it.
        maturities: The n, in quarters, for which `yield_n` and `term_premium_n` are reported too.
        premium: The reported variable, in percent a year, that is the model's bond premium. If none is named, it is one
            called `premium` that does not move at first order, or else the ten-year term premium.
        policy_shock: The shock that stands for a monetary policy surprise.
        cures: By variable, advice to print when it explodes; under "indeterminate", advice for that case.
        presample: So many first quarters of the data inform the filter, and do not count in the likelihood.
        initial_variance: None starts the filter from the stationary distribution. A number is the variance, in the
            model's units, of each state and observed variable in the first quarter; Dynare's `lik_init=2` is 10.
        data_scale: What the data and measurement errors are divided by. With 1 they are in the model's own units.
    """

    def __init__(
        self,
        *,
        name: str,
        variables: Sequence[str],
        shocks: Sequence[str],
        parameters: Sequence[Parameter],
        equations: Equations,
        steady_state: Callable[[Parameters], Named] | None = None,
        steady_state_guess: Mapping[str, float] | None = None,
        discount: Callable[[Period, Period, Parameters], Expression] | None = None,
        reported: Callable[[Period, Period, Parameters], Named] | None = None,
        observables: Callable[[Period, Period, Parameters], Named] | None = None,
        measurement_error: Mapping[str, float | str] | None = None,
        correlations: correlated.Correlations | None = None,
        maturities: Sequence[int] = (),
        premium: str | None = None,
        policy_shock: str | None = None,
        cures: Mapping[str, str] | None = None,
        presample: int = 0,
        initial_variance: float | None = None,
        data_scale: float = 100,
    ) -> None:
        self.presample = _quarters("presample", presample)
        self.data_scale = _positive("data_scale", data_scale)
        self.initial_variance = None if initial_variance is None else _positive("initial_variance", initial_variance)
        self.observed_yields: tuple[int, ...] = ()
        self.name = str(name)
        self.variables = checked.names("variable", variables)
        self.shocks = checked.names("shock", shocks)
        self.parameters = checked.parameters(parameters)
        self.maturities = checked.maturities(maturities)
        self.policy_shock = policy_shock
        self.cures = dict(cures or {})
        if policy_shock is not None and policy_shock not in self.shocks:
            raise unknown_name("shock", policy_shock, self.shocks)
        if (steady_state is None) == (steady_state_guess is None):
            raise InputError("A model needs either steady_state (a closed form) or steady_state_guess, and not both.")
        if self.maturities and discount is None:
            raise InputError("A model that reports maturities needs a discount factor. Give it `discount`.")

        call = checked.Caller(self.variables, self.shocks, self.parameters)
        self._as_written = checked.equations(call("equations", equations), self.variables, self.shocks)
        self.correlations = correlated.declared(correlations or {}, self.shocks, self.parameters)
        correlated.require_possible(self.correlations, self.defaults)
        self.equations = correlated.in_independent_shocks(self._as_written, self.correlations, self.shocks)
        self.closed_form = steady_state is not None
        at_rest = call("steady_state", steady_state) if self.closed_form else steady_state_guess
        self.steady_state = checked.steady_state(at_rest, self.variables, self.closed_form)
        self.discount = (
            None if discount is None else checked.expression("The discount factor", call("discount", discount))
        )
        itself = {name: symbol("now", name) for name in self.variables}
        self.reported = itself if reported is None else checked.named("reported", call("reported", reported))
        self.premium = premium
        if premium is not None and premium not in list(self.reported):
            raise unknown_name("reported variable", premium, self.reported)
        self.observables = {} if observables is None else checked.named("observables", call("observables", observables))
        self.measurement_error = self._errors(measurement_error or {})
        for taken in (f"{kind}_{n}" for n in self.maturities for kind in ("yield", "term_premium")):
            if taken in self.reported:
                raise InputError(f"'{taken}' is reported twice, since `maturities` adds it too. Rename your own.")
        self.derived: dict[Any, Any] = {}  # what solvers derive from the equations, once

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.variables)} variables, {len(self.shocks)} shocks>"

    @property
    def defaults(self) -> dict[str, float]:
        """Every parameter's default, by name."""
        return resolve(self.parameters)

    @property
    def priors(self) -> dict[str, Prior]:
        """The estimated parameters, in order, and their priors."""
        return {q.name: q.prior for q in self.parameters if q.prior is not None}

    @property
    def macro_observables(self) -> dict[str, Expression]:
        """The observables that are formulas in the variables: all but the slopes of the yield curve."""
        slopes = {slope_name(n) for n in self.observed_yields}
        return {name: formula for name, formula in self.observables.items() if name not in slopes}

    def with_yields(self, maturities: Sequence[int]) -> Self:
        """Put the yield curve among the observables, in place of any yields that the model had.

        Each maturity n adds the observable `slope_n`, the yield less the short rate in percent a year, and the
        parameter `slope_error_n`, the size of its error's innovation. `rho_error` is the errors' persistence. A
        parameter of one of these names that the model already has is kept.

        Args:
            maturities: In quarters, from 2 to 400.

        Returns:
            A new model with the same equations.
        """
        wanted, macro = sorted(checked.maturities(maturities)), self.macro_observables
        if wanted and self.discount is None:
            raise InputError(f"Model '{self.name}' cannot price yields. Give it a discount factor, `discount`.")
        if wrong := [n for n in wanted if not 2 <= n <= LONGEST_OBSERVED]:
            raise InputError(
                f"A maturity of {wrong[0]} cannot be observed. A slope is a yield less the one-quarter rate: "
                f"choose from 2 to {LONGEST_OBSERVED} quarters."
            )
        added, old = error_parameters(wanted), {q.name for q in error_parameters(self.observed_yields)}
        formulas = [*(side for e in self.equations for side in (e.left, e.right)), *macro.values()]
        used = {atom for formula in formulas for atom in formula.free_symbols}
        taken = [q.name for q in added if symbol("p", q.name) in used] + [
            n for n in map(slope_name, wanted) if n in macro
        ]
        if taken:
            raise InputError(f"The model already uses the name '{taken[0]}', which the yields need. Rename your own.")
        kept = {q.name: q for q in self.parameters if q.name not in old - {new.name for new in added}}
        changed = copy.copy(self)
        changed.parameters = checked.parameters([*kept.values(), *(q for q in added if q.name not in kept)])
        changed.observables = macro | {slope_name(n): sympy.Symbol(f"slope.{n}") for n in wanted}
        changed.observed_yields, changed.derived = tuple(wanted), {}
        return changed

    def configure(
        self,
        *,
        fixed: Mapping[str, float] | None = None,
        priors: Mapping[str, Prior] | None = None,
        measurement_error: Mapping[str, float | str] | None = None,
    ) -> Self:
        """Fix parameters, or change priors or measurement errors.

        Args:
            fixed: By name or symbol, values at which parameters are calibrated.
            priors: By name or symbol, new priors. A calibrated parameter that gets one is estimated.
            measurement_error: By observable, a standard deviation in percent, or the parameter that holds it.

        Returns:
            A new model with the same equations.
        """
        held, beliefs = by_name(self.parameters, fixed or {}), by_name(self.parameters, priors or {})
        if both := sorted(held.keys() & beliefs.keys()):
            raise InputError(f"Parameter '{both[0]}' is both fixed and given a prior. Keep one of the two.")
        values = resolve(self.parameters, held)
        changed = copy.copy(self)
        changed.parameters = tuple(
            replace(q, default=values[q.name], prior=None if q.name in held else beliefs.get(q.name, q.prior))
            for q in self.parameters
        )
        if measurement_error:
            changed.measurement_error = self.measurement_error | self._errors(measurement_error)
            changed.derived = {}
        return changed

    def revise(
        self,
        *,
        name: str,
        equations: Equations,
        variables: Sequence[str] = (),
        shocks: Sequence[str] = (),
        parameters: Sequence[Parameter] = (),
        steady_state: Callable[[Parameters], Named] | None = None,
        observables: Callable[[Period, Period, Parameters], Named] | None = None,
    ) -> "Model":
        """Make a variant. Each equation, parameter and steady-state value replaces its namesake, or is added.

        Args:
            name: The variant's title.
            equations: As for `Model`, but returning only the changed and the new equations.
            variables: The new variables.
            shocks: The new shocks.
            parameters: The changed and the new parameters.
            steady_state: As for `Model`, but returning only the changed and the new values.
            observables: If given, these take the place of all the old ones but the slopes of the yield curve.

        Returns:
            A new model.
        """
        all_variables = self.variables + (checked.names("variable", variables) if variables else ())
        all_shocks = self.shocks + (checked.names("shock", shocks) if shocks else ())
        all_parameters = tuple({q.name: q for q in self.parameters + checked.parameters(parameters)}.values())
        call = checked.Caller(all_variables, all_shocks, all_parameters)
        merged = checked.merged(self._as_written, call("equations", equations), may_add=bool(variables))
        changed = {} if steady_state is None else checked.named("steady_state", call("steady_state", steady_state))
        at_rest = self.steady_state | changed
        variant = Model(
            name=name,
            variables=all_variables,
            shocks=all_shocks,
            parameters=all_parameters,
            equations=lambda *_: merged,
            steady_state=(lambda _: at_rest) if self.closed_form else None,
            steady_state_guess=None if self.closed_form else at_rest,
            discount=None if self.discount is None else lambda *_: self.discount,
            reported=lambda *_: {new: symbol("now", new) for new in variables} | self.reported,
            observables=observables or (lambda *_: self.macro_observables),
            correlations=self.correlations,
            maturities=self.maturities,
            premium=self.premium,
            policy_shock=self.policy_shock,
            cures=self.cures,
            presample=self.presample,
            initial_variance=self.initial_variance,
            data_scale=self.data_scale,
        )
        variant.measurement_error = {k: v for k, v in self.measurement_error.items() if k in variant.observables}
        return variant.with_yields(self.observed_yields)

    def dated(self, role: str, expressions: Iterable[Expression] = ()) -> list[str]:
        """The variables that appear in `role` (before, ahead) in the equations or in further `expressions`."""
        sides = [side for equation in self.equations for side in (equation.left, equation.right)]
        present = {parse(atom) for expression in (*sides, *expressions) for atom in expression.free_symbols}
        return [name for name in self.variables if (role, name) in present]

    def _errors(self, given: Mapping[str, float | str]) -> dict[str, Expression]:
        if not isinstance(given, Mapping):
            raise InputError(f"`measurement_error` is {given!r}. Give a dict of observable -> standard deviation.")
        errors, scale = {}, sympy.Rational(self.data_scale)
        for name, size in given.items():
            if name not in self.observables:
                raise unknown_name("observable", name, self.observables)
            if name not in self.macro_observables:
                raise InputError(f"'{name}' has an error already. Set its parameter, `slope_error_n`, instead.")
            if isinstance(size, str):
                errors[name] = symbol("p", *by_name(self.parameters, {size: None})) / scale
            elif isinstance(size, Real) and not isinstance(size, bool) and 0 <= float(size) < float("inf"):
                errors[name] = sympy.Float(size) / scale if size else sympy.S.Zero
            else:
                raise InputError(
                    f"The measurement error of '{name}' is {size}. Give a standard deviation of 0 or more."
                )
        return errors


def _quarters(name: str, given: Any) -> int:
    if not isinstance(given, Integral) or isinstance(given, bool) or int(given) < 0:
        raise InputError(f"`{name}` is {given!r}. Give a whole number of quarters, 0 or more.")
    return int(given)


def _positive(name: str, given: Any) -> float:
    if not isinstance(given, Real) or isinstance(given, bool) or not 0 < float(given) < math.inf:
        raise InputError(f"`{name}` is {given!r}. Give a positive number.")
    return float(given)

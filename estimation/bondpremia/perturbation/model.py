"""A model: equations written once, checked for mistakes, and kept as expressions from which everything else derives."""

import copy
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import sympy

from bondpremia.errors import InputError, unknown_name
from bondpremia.parameters import Parameter, Prior, by_name, resolve
from bondpremia.perturbation.symbols import DATED, Equation, Expression, Parameters, Period, Shocks, parse, symbol

Named = Mapping[str, Expression]


class Model:
    """A quarterly rational-expectations model, E_t f(before, now, ahead, shock; p) = 0.

    equations(before, now, ahead, shock, p): one `Equation` for each variable.
    steady_state(p): every variable's steady state in closed form. Or give `steady_state_guess`, numbers from which
        it is solved.
    discount(now, ahead, p): the stochastic discount factor that prices zero-coupon bonds.
    reported(before, now, p): what results are given for; by default the variables themselves.
    observables(before, now, p): what the data measure, as fractions (data in percent are divided by 100).
    measurement_error: by observable, the standard deviation in percent, or the name of a parameter that holds it.
    maturities: n, in quarters, for which `yield_n` and `term_premium_n` are reported too.
    policy_shock: the shock that stands for a monetary policy surprise.
    cures: by variable, what to do when an explosive root loads on it; under "indeterminate", what to do then.
    """

    def __init__(
        self,
        *,
        name: str,
        variables: Sequence[str],
        shocks: Sequence[str],
        parameters: Sequence[Parameter],
        equations: Callable[[Period, Period, Period, Shocks, Parameters], Sequence[Equation]],
        steady_state: Callable[[Parameters], Named] | None = None,
        steady_state_guess: Mapping[str, float] | None = None,
        discount: Callable[[Period, Period, Parameters], Expression] | None = None,
        reported: Callable[[Period, Period, Parameters], Named] | None = None,
        observables: Callable[[Period, Period, Parameters], Named] | None = None,
        measurement_error: Mapping[str, float | str] | None = None,
        maturities: Sequence[int] = (),
        policy_shock: str | None = None,
        cures: Mapping[str, str] | None = None,
    ) -> None:
        self.name = name
        self.variables = _names("variable", variables)
        self.shocks = _names("shock", shocks)
        self.parameters = tuple(parameters)
        _names(
            "parameter", [q.name for q in parameters] + [q.symbol for q in parameters if q.symbol not in ("", q.name)]
        )
        self.maturities = tuple(maturities)
        self.policy_shock = policy_shock
        self.cures = dict(cures or {})
        if policy_shock is not None and policy_shock not in self.shocks:
            raise unknown_name("shock", policy_shock, self.shocks)
        if (steady_state is None) == (steady_state_guess is None):
            raise InputError("A model needs either steady_state (a closed form) or steady_state_guess, and not both.")
        if self.maturities and discount is None:
            raise InputError("A model that reports maturities needs a discount factor. Give it `discount`.")

        before, now, ahead = (Period(role, self.variables) for role in DATED)
        p = Parameters(list(self.defaults))
        self.equations = _equations(equations(before, now, ahead, Shocks(self.shocks), p), self.variables)
        self.closed_form = steady_state is not None
        at_rest = steady_state(p) if steady_state else steady_state_guess
        self.steady_state = _steady_state(at_rest or {}, self.variables)
        self.discount = _expression("The discount factor", discount(now, ahead, p)) if discount else None
        self.reported = _named(reported(before, now, p) if reported else {v: now[v] for v in self.variables})
        self.observables = _named(observables(before, now, p) if observables else {})
        self.measurement_error = self._errors(measurement_error or {})
        self.derived: dict[Any, Any] = {}  # what solvers derive from the equations, once

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {len(self.variables)} variables, {len(self.shocks)} shocks>"

    @property
    def defaults(self) -> dict[str, float]:
        return resolve(self.parameters)

    @property
    def priors(self) -> dict[str, Prior]:
        """The estimated parameters, in order, and their priors."""
        return {q.name: q.prior for q in self.parameters if q.prior is not None}

    def configure(
        self,
        *,
        fixed: Mapping[str, float] | None = None,
        priors: Mapping[str, Prior] | None = None,
        measurement_error: Mapping[str, float | str] | None = None,
    ) -> Self:
        """The same equations with some parameters fixed at a value, other priors, or other measurement errors."""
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

    def dated(self, role: str, expressions: Iterable[Expression] = ()) -> list[str]:
        """The variables that appear in `role` (before, ahead) in the equations or in further `expressions`."""
        sides = [side for equation in self.equations for side in (equation.left, equation.right)]
        present = {parse(atom) for expression in (*sides, *expressions) for atom in expression.free_symbols}
        return [name for name in self.variables if (role, name) in present]

    def _errors(self, given: Mapping[str, float | str]) -> dict[str, Expression]:
        errors = {}
        for name, size in given.items():
            if name not in self.observables:
                raise unknown_name("observable", name, self.observables)
            if isinstance(size, str):
                errors[name] = symbol("p", *by_name(self.parameters, {size: None})) / 100
            elif 0 <= size < float("inf"):
                errors[name] = sympy.Float(size) / 100 if size else sympy.S.Zero
            else:
                raise InputError(
                    f"The measurement error of '{name}' is {size}. Give a standard deviation of 0 or more."
                )
        return errors


def _names(kind: str, names: Sequence[str]) -> tuple[str, ...]:
    if isinstance(names, str) or (kind != "parameter" and not names):
        raise InputError(f"Declare a model's {kind}s as a list of one or more names, not {names!r}.")
    for name, count in Counter(names).items():
        if not (isinstance(name, str) and name.isidentifier() and not name.startswith("_")):
            raise InputError(f"{name!r} cannot name a {kind}. Use letters, digits and underscores, and a letter first.")
        if count > 1:
            raise InputError(f"The {kind} '{name}' is declared {count} times. Declare it once.")
    return tuple(names)


def _expression(what: str, given: Expression) -> Expression:
    try:
        expression = sympy.sympify(given, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Expr) or expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        raise InputError(f"{what} is {given!r}. Write a finite, real expression in the model's own names.")
    for atom in expression.free_symbols:
        if parse(atom)[0] not in (*DATED, "steady", "shock", "p"):
            raise InputError(f"{what} uses '{atom}', which is not declared. Declare it as a variable or a parameter.")
    return expression


def _named(expressions: Named) -> dict[str, Expression]:
    if not isinstance(expressions, Mapping):
        raise InputError(f"`reported` and `observables` must return a dict of name -> expression, not {expressions!r}.")
    return {name: _expression(f"'{name}'", expression) for name, expression in expressions.items()}


def _equations(given: Sequence[Equation], variables: Sequence[str]) -> tuple[Equation, ...]:
    if not isinstance(given, Sequence) or not all(isinstance(equation, Equation) for equation in given):
        raise InputError("`equations` must return a list of Equation(name, left, right).")
    equations = tuple(
        Equation(e.name, *(_expression(f"A side of equation '{e.name}'", side) for side in (e.left, e.right)))
        for e in given
    )
    atoms = [parse(atom) for e in equations for atom in e.left.free_symbols | e.right.free_symbols]
    used = {name for role, name in atoms if role in DATED}
    unused = [name for name in variables if name not in used]
    if len(equations) != len(variables):
        cure = "Remove an equation or declare" if len(equations) > len(variables) else "Add an equation or remove"
        hint = f" No equation uses {', '.join(unused)}." if unused else ""
        raise InputError(
            f"The model has {len(equations)} equations for {len(variables)} variables.{hint} {cure} a variable."
        )
    if unused:
        raise InputError(f"No equation uses the variable '{unused[0]}'. Give it an equation, in place of a spare one.")
    return equations


def _steady_state(given: Named, variables: Sequence[str]) -> dict[str, Expression]:
    for name in given:
        if name not in variables:
            raise unknown_name("variable in the steady state", name, variables)
    if missing := [name for name in variables if name not in given]:
        raise InputError(f"The steady state has no value for {', '.join(missing)}. Give one for every variable.")
    return {name: _expression(f"The steady state of '{name}'", given[name]) for name in variables}

"""A `Model` from what a file holds."""

import math
from collections import Counter
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import sympy

from bondpremia.dynare.reading.arrays import Unknown
from bondpremia.dynare.reading.grammar import Node, parsed
from bondpremia.dynare.reading.source import MAX_VARIABLES, TokenError, excerpt, listed
from bondpremia.dynare.translation.calibration import Calibration
from bondpremia.dynare.translation.formulas import Formulas, constant
from bondpremia.dynare.translation.state import State
from bondpremia.dynare.translation.structure import Assignment, Written
from bondpremia.dynare.translation.timing import Timing, is_moving
from bondpremia.errors import InputError
from bondpremia.perturbation.first_order.steady_state import ResidualError, steady_levels
from bondpremia.perturbation.language.interpreter import interpret, residuals
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Equation, Expression, parse, steady, symbol

_DYNARE_TOLERANCE = 1e-5  # for the residuals of a steady state


class Assembly:
    def __init__(self, state: State) -> None:
        self._state, self._structure, self._calibration = state, state.structure, Calibration(state)
        self._own = self._structure.names("var")
        self._shock_levels = {name: self._level(name) for name in self._structure.names("varexo", "varexo_det")}
        self._sizes = {name: self._calibration.size(name) for name in self._structure.names("varexo")}
        self._timing = Timing(self._structure.kinds, self._shock_levels)
        self._formulas = Formulas(self._timing)
        self._at_rest: dict[str, Expression] = {}  # what `steady_state_model` has set so far
        self._read_at_rest: set[str] = set()
        self._locals: dict[str, Expression] = {}
        if not any(self._sizes.values()):
            self._keep_idle_shocks()
        for line in self._structure.steady_state or []:
            self._set_at_rest(line)
        self._equations = self._translated()

    @property
    def is_linear(self) -> bool:
        return self._structure.is_linear or all(_is_affine(e.left) and _is_affine(e.right) for e in self._equations)

    def model(self, discount: str | None, policy_shock: str | None, **likelihood: Any) -> Model:
        """`likelihood` has the arguments of `Model` that concern the sample."""
        factor = None if discount is None else self._discount(discount)
        equations = self._with_sizes(
            self._equations + [Equation(name, symbol("now", name), x) for name, x in self._timing.auxiliary.items()]
        )
        closed_form, guess = self._steady_state()
        sides = [side for equation in equations for side in (equation.left, equation.right)]
        needed = [*sides, *(closed_form or {}).values(), *([] if factor is None else [factor])]
        present = {parse(atom) for expression in needed for atom in expression.free_symbols}
        shocks = self._shocks(present, policy_shock)
        errors = {name: size for name in self._structure.observed if (size := self._calibration.size(name))}
        used = {name for role, name in present if role == "p"} | set(map(str, errors.values()))
        parameters = self._calibration.parameters(used, self._at_rest)
        if guess is not None:
            guess |= self._auxiliary_guess(guess, {q.name: q.default for q in parameters})
        if len(equations) > MAX_VARIABLES:
            raise InputError(f"It has {len(equations):,} equations, and the limit is {MAX_VARIABLES:,}. Remove some.")
        options = self._state.options
        reported = {
            name: (sympy.log if options.get("loglinear") else sympy.S)(symbol("now", name)) for name in self._own
        }
        observed = {name: reported[name] for name in self._structure.observed}
        build = partial(
            Model,
            name=self._state.path.stem,
            variables=[*self._own, *self._timing.auxiliary],
            shocks=shocks,
            parameters=parameters,
            equations=lambda *_: equations,
            discount=None if factor is None else lambda *_: factor,
            reported=lambda *_: reported,
            observables=lambda *_: {k: x - steady(x) if options.get("prefilter") else x for k, x in observed.items()},
            measurement_error=errors,
            correlations=self._calibration.correlations(shocks),
            policy_shock=policy_shock,
            **likelihood,
        )
        if closed_form is not None:
            model = build(steady_state=lambda _: closed_form)
            if (guess := self._if_rounded(model)) is None:
                return model
        return build(steady_state_guess=guess)

    def _if_rounded(self, model: Model) -> dict[str, float] | None:
        """The steady state as a guess, if it is close enough for Dynare but not for us."""
        levels = interpret(model, model.steady_state.values(), model.defaults)[0]
        miss = np.abs(residuals(model, model.defaults, levels)[0]).max()
        if not 0 < miss < _DYNARE_TOLERANCE:
            return None
        with suppress(ResidualError):
            steady_levels(model, model.defaults)
            return None
        self._state.notes.append(
            f"`steady_state_model` leaves a residual of {miss:.1g}, so it only starts a search for the steady state."
        )
        return dict(zip(model.variables, levels.tolist(), strict=True))

    def _level(self, name: str) -> Expression:
        value = self._state.levels[name]
        if isinstance(value, Unknown) or math.isinf(value):
            reason = value.reason if isinstance(value, Unknown) else "is infinite. Give it a number in `initval`."
            raise self._structure.places[name].error(f"The steady state needs a value for '{name}', which {reason}")
        return constant(value)

    def _keep_idle_shocks(self) -> None:
        if not self._sizes:
            raise InputError("It declares no shock. Add one with `varexo`, and give it a size in a `shocks` block.")
        for name in self._sizes:
            self._calibration.values["stderr", name] = 0.0
            self._sizes[name] = self._calibration.name(("stderr", name))
        sizes = listed([*map(str, self._sizes.values())], 3)
        self._state.notes.append(f"No shock has a variance, so nothing moves. Add a `shocks` block, or set {sizes}.")

    def _set_at_rest(self, line: Assignment) -> None:
        with line.source.blamed():
            if line.name in self._shock_levels:
                raise InputError(f"'{line.name}' is a shock. Give its steady state in `initval`.")
            value = self._formulas.named(line.formula, self._meaning_at_rest)
            if line.name in self._read_at_rest and value != symbol("p", line.name):
                raise InputError(
                    f"The parameter '{line.name}' is set after it is used, so Dynare's steady state would change "
                    "each time that it is computed. Set it first, or give the new value another name."
                )
        if value != symbol("p", line.name):
            self._at_rest[line.name] = value

    def _meaning_at_rest(self, name: Node, shift: int) -> Expression | None:
        declared = self._structure.kinds.get(name)
        if shift:
            raise TokenError(f"The steady state has no leads or lags. Write '{name}' alone.", name.line)
        if name in self._at_rest:
            return self._at_rest[name]
        if declared == "var":
            raise TokenError(f"'{name}' is used before the block sets it. Put its own line first.", name.line)
        if declared == "parameters":
            self._read_at_rest.add(name)
            return symbol("p", name)
        return self._shock_levels.get(name)

    def _meaning(self, name: Node, shift: int) -> Expression | None:
        declared = self._structure.kinds.get(name)
        if declared == "var":
            return self._timing.dated(name, shift - (name in self._structure.predetermined))
        if declared == "parameters":
            return self._at_rest.get(name, symbol("p", name))
        if declared:
            return self._timing.dated(name, shift) if self._sizes.get(name) else self._shock_levels[name]
        if name in self._locals and shift:
            raise TokenError(f"The local variable '{name}' cannot have a lead or lag. Define another.", name.line)
        return self._locals.get(name)

    def _translated(self) -> list[Equation]:
        equations: list[Equation] = []
        tagged = Counter(str(line.tags.get("name")) for line in self._structure.model if isinstance(line, Written))
        for line in self._structure.model:
            with line.source.blamed():
                if isinstance(line, Assignment):
                    if line.name in self._structure.kinds or line.name in self._locals:
                        raise InputError(f"The name '{line.name}' is taken. Give the local variable another.")
                    self._locals[line.name] = self._formulas.named(line.formula, self._meaning)
                elif "static" not in line.tags:
                    tag = str(line.tags.get("name", ""))
                    label = f"{tag or len(equations) + 1}, line {line.source.place.line}"
                    equations.append(Equation(tag if tagged[tag] == 1 else label, *self._sides(line)))
                elif self._structure.steady_state is None and self._state.saved is None:
                    raise InputError("A `[static]` equation is not solved. Give its result in `steady_state_model`.")
            if kinks := self._formulas.kinks:
                self._state.notes.append(
                    f"{line.source.place}: as in Dynare, perturbation does not see the kink of `{kinks[0]}`. The "
                    "branch that holds at the steady state holds everywhere."
                )
                kinks.clear()
        if len(equations) != len(self._own):
            raise self._structure.model[0].source.place.error(
                f"The model has {len(equations)} equations for {len(self._own)} variables. Give each variable one."
            )
        return equations

    def _sides(self, line: Written) -> list[Expression]:
        sides = [self._formulas.translated(side, self._meaning) for side in (line.left, line.right) if side is not None]
        return [self._timing.reduced(side) for side in (*sides, sympy.S.Zero)[:2]]

    def _discount(self, text: str) -> Expression:
        if not isinstance(text, str):
            raise InputError("Give `discount` as text in the file's own syntax, such as 'beta*lam(+1)/lam/pi(+1)'.")
        try:
            tree = parsed(text.strip().removesuffix(";"), "formula").children[0]
            return self._timing.in_two_periods(self._formulas.translated(tree, self._meaning))
        except InputError as error:
            raise InputError(f"The discount factor {excerpt(text)} cannot be used. {error}") from None

    def _with_sizes(self, equations: list[Equation]) -> list[Equation]:
        sized = {
            symbol("shock", name): self._shock_levels[name] + symbol("p", size) * symbol("shock", name)
            if isinstance(size, str)
            else self._shock_levels[name] + symbol("shock", name)
            for name, size in self._sizes.items()
        }
        return [Equation(e.name, e.left.xreplace(sized), e.right.xreplace(sized)) for e in equations]

    def _shocks(self, present: set[tuple[str, str]], policy_shock: str | None) -> list[str]:
        shocks = [name for name in self._sizes if ("shock", name) in present]
        idle = [name for name in self._sizes if name not in shocks]
        if policy_shock in idle:
            raise InputError(f"The policy shock '{policy_shock}' moves nothing. Give it a size in a `shocks` block.")
        if not shocks:
            raise InputError("No equation holds a shock that has a variance. Give one a size in a `shocks` block.")
        if idle:
            self._state.notes.append(f"Shocks with no variance, or in no equation, are left out: {listed(idle)}.")
        return shocks

    def _steady_state(self) -> tuple[dict[str, Expression] | None, dict[str, float] | None]:
        """A closed form or a guess. As in Dynare, a variable that the block leaves out keeps its `initval`."""
        levels = {name: self._at_rest[name] if name in self._at_rest else self._level(name) for name in self._own}
        at_rest = {symbol("steady", name): level for name, level in levels.items()}
        if self._structure.steady_state is None and (any(levels.values()) or not self._holds_at_zero(at_rest)):
            return None, {name: float(level) for name, level in levels.items()}
        return levels | {name: level.xreplace(at_rest) for name, level in self._timing.levels.items()}, None

    def _holds_at_zero(self, zeros: dict[sympy.Symbol, Expression]) -> bool:
        """Whatever the parameters, as in most linear models. Then there is nothing to search for."""
        gaps = [e.left - e.right for e in self._equations]
        return self.is_linear and all(self._timing.at_rest(gap).xreplace(zeros).is_zero for gap in gaps)

    def _auxiliary_guess(self, guess: dict[str, float], values: dict[str, float]) -> dict[str, float]:
        known = {symbol("steady", name): sympy.Float(x) for name, x in guess.items()}
        known |= {symbol("p", name): sympy.Float(x) for name, x in values.items()}
        levels = {name: level.xreplace(known).evalf() for name, level in self._timing.levels.items()}
        return {name: float(x) if x.is_Float and math.isfinite(x) else 0.0 for name, x in levels.items()}


def _is_affine(expression: Expression) -> bool:
    moving = [part for part in expression.args if is_moving(part)]
    return not moving or (
        (expression.is_Add or (expression.is_Mul and len(moving) == 1)) and all(map(_is_affine, moving))
    )

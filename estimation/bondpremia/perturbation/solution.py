"""Solve a model, and ask the solution for results."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import sympy

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia.parameters import resolve
from bondpremia.perturbation.first_order.linear_system import linear_system
from bondpremia.perturbation.first_order.rules import FirstOrder, first_order
from bondpremia.perturbation.higher_order.expansion import Expansion, require_finite
from bondpremia.perturbation.higher_order.fewer_arguments import Folding
from bondpremia.perturbation.higher_order.rules import decision_rules
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.results.bonds import Prices, YieldCurve, price_bonds
from bondpremia.perturbation.results.moments import Moments
from bondpremia.perturbation.results.process import Process

# An approximation around the steady state says little about a mean that lies further from it than this many
# first-order standard deviations.
TRUSTED_SHIFT = 1.0


@dataclass(frozen=True)
class Solution:
    """A model's decision rules at one set of parameters.

    Attributes:
        model: The model.
        parameters: Every parameter's value, by name.
        order: The order of the approximation.
    """

    model: Model
    parameters: dict[str, float]
    order: int
    _folded: Taylor  # the rules, in the arguments that `_expand` keeps
    _expand: Expansion

    def __repr__(self) -> str:
        return f"<Solution of {self.model.name!r} at order {self.order}>"

    def mean(self, variables: Sequence[str] | None = None) -> pd.Series:
        """The ergodic means of the pruned solution, in closed form. At first order they are the steady state.

        Args:
            variables: Which reported variables; by default all.

        Returns:
            The mean by variable; NaN for one with a unit root.
        """
        return self.process(variables).mean()

    def sd(self, variables: Sequence[str] | None = None, hp: float | None = None) -> pd.Series:
        """First-order standard deviations.

        Args:
            variables: Which reported variables; by default all.
            hp: The smoothing of a Hodrick-Prescott filter to apply first, such as 1600.

        Returns:
            The standard deviation by variable; NaN for one that has none.
        """
        return self.process(variables).sd(hp)

    def simulate(self, shocks: pd.DataFrame | np.ndarray, variables: Sequence[str] | None = None) -> pd.DataFrame:
        """Pruned paths from the deterministic steady state.

        Args:
            shocks: Standard normal draws, with a row for each quarter and a column for each shock.
            variables: Which reported variables; by default all.

        Returns:
            A row for each quarter, and a column for each variable.
        """
        return self.process(variables).simulate(shocks)

    def yield_curve(self, longest: int) -> YieldCurve:
        """Price zero-coupon bonds with the model's discount factor.

        Args:
            longest: The longest maturity, in quarters, up to 1,200.

        Returns:
            The yields and term premia of all maturities up to it.
        """
        return YieldCurve(self._prices(self._folded, longest), self._states, self.model.shocks, self._moments)

    def process(self, variables: Sequence[str] | None = None) -> Process:
        """Select variables, to ask for their further moments and responses.

        Args:
            variables: Which reported variables; by default all.

        Returns:
            Those variables as functions of the state.
        """
        if variables is not None and all(name in self.model.reported for name in variables):
            return self._expanded(tuple(variables))
        return self._reported.select(variables)

    def accuracy(self) -> pd.DataFrame:
        """`steady_state`, `risk_correction`, `mean` and `sd` by reported variable, and the mean's `shift` in sds."""
        return pd.DataFrame(self._accuracy, index=list(self.model.reported))

    def caution(self) -> str | None:
        """Why the approximation should not be trusted at these parameters, if it should not."""
        if not (np.abs(self._accuracy["shift"]) > TRUSTED_SHIFT).any():
            return None
        table = self.accuracy()
        far = table[table["shift"].abs() > TRUSTED_SHIFT].sort_values("shift", key=abs, ascending=False)
        cases = [f"{name} from {row['steady_state']:.4g} to {row['mean']:.4g}" for name, row in far.head(3).iterrows()]
        return (
            f"The risk correction is too large to trust: it moves the mean of {', '.join(cases)}, up to "
            f"{far['shift'].abs().max():.1f} standard deviations. Use smaller shocks, or other parameters."
        )

    @cached_property
    def _accuracy(self) -> dict[str, np.ndarray]:
        rules = self._formulas(self._second_order, tuple(self.model.reported))
        level, mean, sd = rules.level, self._moments.mean(rules), self._moments.sd(rules.z)
        risk = rules.s if rules.order > 1 else np.zeros(len(level))
        # A premium has no first-order variance to be measured against.
        shift = np.divide(mean - level, sd, out=np.zeros(len(sd)), where=sd > 1e-7 * (1 + np.abs(level)))
        return {"steady_state": level, "risk_correction": risk, "mean": mean, "sd": sd, "shift": shift}

    @property
    def _linear(self) -> FirstOrder:
        return self._expand.linear

    @cached_property
    def _rules(self) -> Taylor:
        return self._expand.folding.unfold(self._folded)

    @cached_property
    def _states(self) -> Taylor:
        return self._expand.folding.unfold(self._expand.states(self._folded))

    @cached_property
    def _second_order(self) -> Taylor:
        """All that means and standard deviations need. Folded."""
        return self._folded if self.order < 3 else self._folded.to_order(2)

    @cached_property
    def _moments(self) -> Moments:
        return Moments(self._expand.folding.unfold(self._expand.states(self._second_order)))

    def _formulas(self, folded: Taylor, names: tuple[str, ...]) -> Taylor:
        expand, unfold = self._expand, self._expand.folding.unfold
        formulas = expand.formulas(("reported", names), lambda: [self.model.reported[name] for name in names])
        if formulas.hold_arguments:  # a lag may then act apart from the sum that it is folded into
            expansion = replace(expand, folding=Folding.none(self._linear))(formulas, unfold(folded))
        else:
            expansion = unfold(expand(formulas, folded))
        require_finite(expansion, lambda row: f"The reported variable '{names[row]}'")
        return expansion

    def _expanded(self, names: tuple[str, ...]) -> Process:
        return Process(names, self._formulas(self._folded, names), self._states, self.model.shocks, self._moments)

    def _prices(self, folded: Taylor, longest: int) -> Prices:
        discount = self.model.discount
        if discount is None:
            raise InputError(f"Model '{self.model.name}' cannot price bonds. Give it a discount factor, `discount`.")
        expand = self._expand
        log_discount = expand(expand.formulas("log discount", lambda: [sympy.log(discount)]), folded)
        require_finite(log_discount, lambda _: "The log of the discount factor")
        return price_bonds(log_discount, expand.states(folded), expand.folding, longest)

    @cached_property
    def _reported(self) -> Process:
        formulas = self._expanded(tuple(self.model.reported))
        if not self.model.maturities:
            return formulas
        curve = self.yield_curve(max(self.model.maturities))
        kinds = {"yield": curve.yields, "term_premium": curve.term_premia}
        bonds = [process.select([f"{kind}_{n}"]) for n in self.model.maturities for kind, process in kinds.items()]
        names = formulas.names + tuple(bond.names[0] for bond in bonds)
        return replace(formulas, names=names, rules=formulas.rules.stack(*(bond.rules for bond in bonds)))


def solve(model: Model, parameters: Mapping[str, Any] | None = None, order: int = 1, *, warn: bool = True) -> Solution:
    """Solve a model by perturbation around its deterministic steady state.

    Args:
        model: The model.
        parameters: Values by name or symbol. The others keep their defaults.
        order: 1, 2 or 3. Bond premia appear at second order, and move at third.
        warn: Whether to warn if the risk correction is too large to trust. A loop over many points can turn this off,
            and ask `Solution.caution` where it wants to know.

    Returns:
        The solution, from which come moments, responses, paths and bond prices.

    Raises:
        SolutionError: Where there is no unique stable solution.
    """
    if order not in (1, 2, 3):
        raise InputError(f"The order of a solution is 1, 2 or 3, not {order}.")
    values = resolve(model.parameters, parameters)
    if "states" not in model.derived:
        model.derived["states"] = model.dated("before", model.reported.values())
    linear = first_order(model, linear_system(model, model.derived["states"]), values).well_conditioned()
    expand = Expansion(model, values, linear, Folding.of(model, linear) if order > 1 else Folding.none(linear))
    solution = Solution(model, values, order, decision_rules(expand, order), expand)
    if warn and order > 1 and (caution := solution.caution()):
        warnings.warn(caution, BondpremiaWarning, stacklevel=2)
    return solution

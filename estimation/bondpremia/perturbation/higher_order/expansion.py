"""A model's expressions as Taylor polynomials, where its variables follow given rules."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.higher_order.fewer_arguments import Folding
from bondpremia.perturbation.higher_order.formulas import Formulas
from bondpremia.perturbation.higher_order.symmetric import entries, multiplicities
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression


@dataclass(frozen=True)
class Expansion:
    """At one parameter point, in the arguments that `folding` keeps."""

    model: Model
    parameters: Mapping[str, float]
    linear: FirstOrder
    folding: Folding

    def __call__(self, formulas: Formulas, rules: Taylor, direction: np.ndarray | None = None) -> Taylor:
        """Given a `direction`, the result's one argument is the distance along it."""
        n_x, rows = len(self.linear.states), formulas.rows
        now = rules if direction is None else along(rules, direction)
        polynomials = {"now": now.coefficients[rows["now"]]}
        if formulas.hold_arguments:
            given = np.zeros((len(self.folding.source), now.coefficients.shape[1]))
            given[self.folding.kept, : now.n_z] = np.eye(now.n_z) if direction is None else direction[:, None]
            lags = given[:n_x] if self.linear.basis is None else self.linear.basis @ given[:n_x]
            polynomials |= {"before": lags[rows["before"]], "shock": given[n_x + rows["shock"]]}
        if len(rows["ahead"]):
            polynomials["ahead"] = self.folding.transition(self.states(now))(rules[rows["ahead"]]).coefficients
        return formulas(self._levels, polynomials, now)

    def states(self, rules: Taylor) -> Taylor:
        return rules.like(self.linear.of_states(rules.level), self.linear.of_states(rules.coefficients))

    @cached_property
    def _levels(self) -> dict[str, np.ndarray]:
        levels = dict.fromkeys(("now", "ahead", "steady"), self.linear.levels)
        return levels | {"before": self.linear.levels[self.linear.states], "p": np.array([*self.parameters.values()])}

    def formulas(self, label: Hashable, expressions: Callable[[], Sequence[Expression]]) -> Formulas:
        """Recorded once for each model and `label`."""
        model = self.model
        if label not in model.derived:
            names: dict[str, Sequence[str]] = dict.fromkeys(("now", "ahead", "steady"), model.variables)
            names |= {"before": [model.variables[i] for i in self.linear.states], "shock": model.shocks}
            model.derived[label] = Formulas(expressions(), names | {"p": list(self.parameters)})
        return model.derived[label]


def along(rules: Taylor, direction: np.ndarray) -> Taylor:
    """With z = t `direction`, as polynomials in t."""
    line = Taylor.constant(rules.level, 1, rules.n_e, rules.order)
    line.z[:, 0] = rules.z @ direction
    if rules.order >= 2:
        line.zz[:, 0, 0], line.s[:] = rules.zz @ direction @ direction, rules.s
    if rules.order == 3:
        products = multiplicities(rules.n_z) * direction.take(entries(rules.n_z, 3)).prod(axis=0)
        line.cubic[:, 0], line.zs[:, 0] = rules.cubic @ products, rules.zs @ direction
    return line


def require_finite(expansion: Taylor, subject: Callable[[int], str]) -> None:
    """`subject` names a row."""
    finite = np.isfinite(expansion.level + expansion.coefficients.sum(axis=1))
    if not finite.all():
        raise SolutionError(
            f"{subject(int(np.argmin(finite)))} cannot be expanded to order {expansion.order} at this steady state. "
            "Look for a log, root or ratio of a number that is zero or negative."
        )

"""A model's expressions as Taylor polynomials, where its variables follow given rules."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.higher_order.fewer_arguments import Folding
from bondpremia.perturbation.higher_order.formulas import Formulas
from bondpremia.perturbation.higher_order.next_period import Transition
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

    def __call__(
        self,
        label: Hashable,
        expressions: Callable[[], Sequence[Expression]],
        rules: Taylor,
        direction: np.ndarray | None = None,
    ) -> Taylor:
        """Their tape is kept under `label`. Given a `direction`, the result's one argument is the distance along it."""
        formulas, n_x = self._formulas(label, expressions), len(self.linear.states)
        now = rules if direction is None else along(rules, direction)
        given = Taylor.constant(np.zeros(len(self.folding.source)), now.n_z, now.n_e, now.order)
        given.z[self.folding.kept] = np.eye(now.n_z) if direction is None else direction[:, None]
        if self.linear.basis is not None:
            given.z[:n_x] = self.linear.basis @ given.z[:n_x]
        rows = formulas.rows
        polynomials = {
            "before": given.coefficients[rows["before"]],
            "shock": given.coefficients[n_x + rows["shock"]],
            "now": now.coefficients[rows["now"]],
        }
        if len(rows["ahead"]):
            polynomials["ahead"] = self.folding.transition(self.states(now))(rules[rows["ahead"]]).coefficients
        levels = dict.fromkeys(("now", "ahead", "steady"), rules.level)
        levels |= {"before": rules.level[self.linear.states], "p": np.array(list(self.parameters.values()))}
        return formulas(levels, polynomials, now)

    def states(self, rules: Taylor) -> Taylor:
        return rules.like(self.linear.of_states(rules.level), self.linear.of_states(rules.coefficients))

    def _formulas(self, label: Hashable, expressions: Callable[[], Sequence[Expression]]) -> Formulas:
        model = self.model
        if label not in model.derived:
            names: dict[str, Sequence[str]] = dict.fromkeys(("now", "ahead", "steady"), model.variables)
            names |= {"before": [model.variables[i] for i in self.linear.states], "shock": model.shocks}
            model.derived[label] = Formulas(expressions(), names | {"p": list(self.parameters)})
        return model.derived[label]


def along(rules: Taylor, direction: np.ndarray) -> Taylor:
    """With z = t `direction`, as polynomials in t."""
    line = Taylor.constant(np.zeros(rules.n_z), 1, rules.n_e, rules.order)
    line.z[:, 0] = direction
    return Transition.into(line, rules.n_z, np.zeros(rules.n_e, dtype=np.int64), np.zeros(rules.n_e))(rules)


def require_finite(expansion: Taylor, subject: Callable[[int], str]) -> None:
    """`subject` names a row."""
    finite = np.isfinite(expansion.level + expansion.coefficients.sum(axis=1))
    if not finite.all():
        raise SolutionError(
            f"{subject(int(np.argmin(finite)))} cannot be expanded to order {expansion.order} at this steady state. "
            "Look for a log, root or ratio of a number that is zero or negative."
        )

"""Leads and lags of any length, brought down to one period by auxiliary variables."""

from collections.abc import Callable, Collection

import sympy

from bondpremia.dynare.reading.source import MAX_SHIFT, MAX_VARIABLES
from bondpremia.errors import InputError
from bondpremia.perturbation.language.symbols import Expression, parse, symbol

_SHIFTS = {"before": -1, "now": 0, "ahead": 1, "shock": 0}
_ROLES = {-1: "before", 0: "now", 1: "ahead"}


class Timing:
    """`auxiliary` maps each new variable to what it equals. `shock_levels` are the shocks' steady states."""

    def __init__(self, taken: Collection[str], shock_levels: dict[str, Expression]) -> None:
        self.auxiliary: dict[str, Expression] = {}
        self.levels: dict[str, Expression] = {}  # of the new variables, in those of the file
        self._taken, self._shock_levels = taken, shock_levels
        self._names: dict[Expression, str] = {}

    def dated(self, name: str, shift: int) -> sympy.Symbol:
        if abs(shift) > MAX_SHIFT:
            raise InputError(f"'{name}' is {abs(shift)} periods away, and the limit is {MAX_SHIFT}. Shorten it.")
        roles = {0: "shock"} if name in self._shock_levels else _ROLES
        return sympy.Symbol(f"{roles.get(shift, shift)}.{name}")

    def shifted(self, expression: Expression, periods: int) -> Expression:
        dates = _dates(expression)
        return expression.xreplace({atom: self.dated(name, shift + periods) for atom, (name, shift) in dates.items()})

    def at_rest(self, expression: Expression) -> Expression:
        known = self._shock_levels | self.levels
        dates = _dates(expression)
        return expression.xreplace({atom: known.get(name, symbol("steady", name)) for atom, (name, _) in dates.items()})

    def expected(self, expression: Expression, shift: int) -> Expression:
        """The expectation of `expression` that is formed `shift` periods from now."""
        return self.dated(self._variable("EXPECTED", self.shifted(expression, -shift)), shift)

    def reduced(self, expression: Expression) -> Expression:
        """The same under today's expectation, in this period's shocks and in variables at most one period away."""
        return self._replaced(self._without_long_leads(expression), self._near)

    def in_two_periods(self, expression: Expression) -> Expression:
        """The same in this period's variables and the next's, as a discount factor must be."""
        if _lead(expression) > 1:
            raise InputError("It looks more than one period ahead. Give the factor between this period and the next.")

        def undated(name: str, shift: int) -> Expression:
            name = self._as_variable(name)
            return self.dated(name, shift) if shift >= 0 else self.dated(self._lagged(name, -shift), 0)

        return self._replaced(expression, undated)

    def _without_long_leads(self, expression: Expression) -> Expression:
        """E_t g(x_t+2) = E_t a_t+1, where a_t = E_t g(x_t+1).

        The expectation of next period passes through sums, and past factors that are known by then, but no further:
        replacing x_t+2 itself would lose the risk in g.
        """
        if _lead(expression) < 2:
            return expression
        if expression.is_Add or (expression.is_Mul and sum(_lead(factor) > 1 for factor in expression.args) == 1):
            return expression.func(*map(self._without_long_leads, expression.args))
        lead = _lead(expression)
        name = self._variable("LEAD", self.shifted(expression, 1 - lead))
        for _ in range(lead - 2):
            name = self._variable("LEAD", self.dated(name, 1))
        return self.dated(name, 1)

    def _near(self, name: str, shift: int) -> Expression:
        name = self._as_variable(name) if shift else name
        return self.dated(name, shift) if shift >= -1 else self.dated(self._lagged(name, -shift - 1), -1)

    def _as_variable(self, name: str) -> str:
        return self._variable(name, self.dated(name, 0)) if name in self._shock_levels else name

    def _lagged(self, name: str, periods: int) -> str:
        stem = name.removeprefix("AUX_")
        for lag in range(1, periods + 1):
            name = self._variable(f"{stem}_LAG{lag}", self.dated(name, -1))
        return name

    def _replaced(self, expression: Expression, by: Callable[[str, int], Expression]) -> Expression:
        changes = {atom: by(*date) for atom, date in sorted(_dates(expression).items(), key=lambda item: item[1])}
        return expression.xreplace({atom: new for atom, new in changes.items() if new != atom})

    def _variable(self, stem: str, definition: Expression) -> str:
        if definition not in self._names:
            if len(self.levels) >= MAX_VARIABLES:
                raise InputError(f"The leads and lags need over {MAX_VARIABLES:,} more variables. Shorten them.")
            name = f"AUX_{stem}"
            while name in self._taken or name in self.levels:
                name += f"_{len(self.levels)}"
            self._names[definition], self.levels[name] = name, self.at_rest(definition)
            is_shock = definition.is_Symbol and parse(definition)[0] == "shock"
            self.auxiliary[name] = definition if is_shock else self.reduced(definition)
        return self._names[definition]


def is_moving(expression: Expression) -> bool:
    return bool(_dates(expression))


def _dates(expression: Expression) -> dict[sympy.Symbol, tuple[str, int]]:
    """The name and the shift of each variable and shock."""
    roles = {atom: parse(atom) for atom in expression.free_symbols}
    return {
        atom: (name, _SHIFTS[role] if role in _SHIFTS else int(role))
        for atom, (role, name) in roles.items()
        if role not in ("p", "steady")
    }


def _lead(expression: Expression) -> int:
    return max((shift for _, shift in _dates(expression).values()), default=0)

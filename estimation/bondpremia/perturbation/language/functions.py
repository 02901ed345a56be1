"""The functions of models that SymPy lacks, and the rule by which logs of negative numbers cancel."""

import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import sympy


class NormalCdf(sympy.Function):
    """A function of its own, since (1 + erf) / 2 loses a small probability in rounding."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return normal_density(self.args[0])

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        x = self.args[0]
        return (sympy.erfc(-x / sympy.sqrt(2), evaluate=False) / 2)._eval_evalf(prec) if x.is_number else None


class SignedLog(sympy.Function):
    """log(x sign(reference)): a log among others that have the same reference, and whose coefficients sum to zero."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 / self.args[0] if argindex == 1 else sympy.S.Zero

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return sympy.log(self.args[0] * sympy.sign(self.args[1]))._eval_evalf(prec) if self.is_number else None


class Grouped(sympy.Function):
    """Its argument, in brackets that SymPy does not look into: simplifying a long formula could take it hours."""

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        return None if x.args and x.func is not cls else x

    @cached_property
    def free_symbols(self) -> set[sympy.Symbol]:
        return self.args[0].free_symbols

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.One

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return None if self.free_symbols else self.args[0]._eval_evalf(prec)


OPERATIONS = (sympy.Add, sympy.Mul, sympy.Pow, sympy.exp, sympy.log, sympy.erf, NormalCdf, SignedLog, Grouped)
WRITTEN_WITH = "Models are written with + - * / **, exp, log, sqrt, normcdf, normpdf and erf."


def normal_density(x: sympy.Expr) -> sympy.Expr:
    return sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi).evalf(17)


def with_signed_logs(sides: Sequence[sympy.Expr], at_rest: Callable[[sympy.Expr], sympy.Expr]) -> list[sympy.Expr]:
    """An expression, or an equation's two sides, in which log(x) - log(y) holds for negative x and y too."""
    known: dict[sympy.Expr, sympy.Expr] = {}

    def inside(node: sympy.Expr) -> sympy.Expr:
        if node not in known:
            parts = [inside(part) for part in node.args]
            rebuilt = node if parts == list(node.args) else node.func(*parts)
            known[node] = _cancelled([rebuilt], at_rest)[0] if rebuilt.is_Add else rebuilt
        return known[node]

    return _cancelled([inside(side) for side in sides], at_rest)


def _cancelled(sides: list[sympy.Expr], at_rest: Callable[[sympy.Expr], sympy.Expr]) -> list[sympy.Expr]:
    """Logs of one quantity at several dates are tried first, and then all the other logs together."""
    groups = defaultdict(list)
    for number, side in enumerate(sides):
        for term in sympy.Add.make_args(side):
            logs = [factor for factor in sympy.Mul.make_args(term) if factor.func is sympy.log]
            if len(logs) == 1:
                groups[at_rest(logs[0].args[0])].append((number, term, logs[0]))
    changes: list[dict[sympy.Expr, sympy.Expr]] = [{} for _ in sides]
    others: list[tuple[int, sympy.Expr, sympy.Expr]] = []
    for group in (*groups.values(), others):
        if len(group) > 1 and _vanishes(sympy.Add(*((-1) ** number * term / log for number, term, log in group))):
            reference = at_rest(group[0][2].args[0])
            for number, term, log in group:
                changes[number][term] = term / log * SignedLog(log.args[0], reference)
        elif group is not others:
            others += group
    return [
        sympy.Add(*(changed.get(term, term) for term in sympy.Add.make_args(side))) if changed else side
        for side, changed in zip(sides, changes, strict=True)
    ]


def _vanishes(expression: sympy.Expr) -> bool:
    """Judged at an arbitrary point: expanding could take minutes."""
    point = {atom: sympy.Float(random.Random(str(atom)).uniform(0.1, 0.9)) for atom in expression.free_symbols}
    return abs(complex(expression.xreplace(point))) < 1e-14

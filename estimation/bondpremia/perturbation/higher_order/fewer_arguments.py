"""Fewer arguments for the higher orders.

Lags and shocks that enter one equation linearly, and no other, act only through their sum: rho x + sigma u. So the
rules are expanded in one of them, and the terms in the others follow by proportion. The fiscal model has 17 arguments
and 10 such sums, and a fifth of the cubic terms are left.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Self

import numpy as np
import sympy

from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression, parse, symbol


@dataclass(frozen=True)
class Folding:
    """Argument i of z acts as `ratio[i]` times the argument `kept[source[i]]`."""

    kept: tuple[int, ...]
    source: np.ndarray
    ratio: np.ndarray

    @classmethod
    def of(cls, model: Model, linear: FirstOrder) -> Self:
        if linear.basis is not None:
            n_z = linear.rules.shape[1]
            return cls(tuple(range(n_z)), np.arange(n_z), np.ones(n_z))
        if "sums" not in model.derived:
            lags = [symbol("before", model.variables[i]) for i in linear.states]
            model.derived["sums"] = _sums(model, lags + [symbol("shock", name) for name in model.shocks])
        overlap = linear.rules.T @ linear.rules
        kept, source, ratio = [], np.zeros(len(overlap), dtype=np.int64), np.zeros(len(overlap))
        for number, members in enumerate(model.derived["sums"]):
            strongest = members[overlap[members, members].argmax()]
            kept.append(int(strongest))
            source[members], ratio[members] = number, overlap[strongest, members] / (overlap[strongest, strongest] or 1)
            ratio[strongest] = 1
        return cls(tuple(kept), source, ratio)

    def restrict(self, polynomials: Taylor) -> Taylor:
        """With all arguments but those kept at zero."""
        n_e, order = polynomials.n_e, polynomials.order
        coefficients = polynomials.coefficients.take(_positions(polynomials.n_z, n_e, order, self.kept), axis=1)
        return Taylor(polynomials.level, coefficients, len(self.kept), n_e, order)

    def unfold(self, tensors: np.ndarray, count: int | None = None) -> np.ndarray:
        """Rows of tensors in the kept arguments, as tensors in all of z, or in its first `count` arguments."""
        source, ratio, degree = self.source[:count], self.ratio[:count], tensors.ndim - 1
        positions = np.ravel_multi_index(np.ix_(*[source] * degree), tensors.shape[1:])
        unfolded = tensors.reshape(len(tensors), len(self.kept) ** degree).take(positions, axis=1)
        unfolded *= reduce(np.multiply.outer, [ratio] * degree)
        return unfolded


def _sums(model: Model, arguments: list[sympy.Symbol]) -> list[np.ndarray]:
    """The positions of the arguments, grouped. One that no equation holds is in no group."""
    sides = [(equation.left, equation.right) for equation in model.equations]
    terms = [(row, term) for row, both in enumerate(sides) for side in both for term in sympy.Add.make_args(side)]
    appearances = Counter(atom for _, term in terms for atom in term.free_symbols)
    linear_in = {atom: row for row, term in terms if (atom := _only_factor(term)) is not None}
    groups = defaultdict(list)
    for position, atom in enumerate(arguments):
        if appearances[atom]:
            groups[linear_in.get(atom, atom) if appearances[atom] == 1 else atom].append(position)
    return [np.array(members) for members in groups.values()] or [np.array([0])]


def _only_factor(term: Expression) -> sympy.Symbol | None:
    """x, if `term` is a constant times x."""
    factors = sympy.Mul.make_args(term)
    moving = [f for f in factors if any(parse(atom)[0] not in ("p", "steady") for atom in f.free_symbols)]
    return moving[0] if len(moving) == 1 and moving[0].is_Symbol else None


@lru_cache(maxsize=16)
def _positions(n_z: int, n_e: int, order: int, kept: tuple[int, ...]) -> np.ndarray:
    """Where, among all coefficients, those of a polynomial in the `kept` arguments lie."""
    numbered, k = Taylor.constant(np.zeros(1), n_z, n_e, order), list(kept)
    numbered.coefficients[0] = np.arange(numbered.coefficients.shape[1])
    blocks = [numbered.z[0, k], numbered.e]
    if order >= 2:
        blocks += [numbered.zz[0][np.ix_(k, k)], numbered.s, numbered.ze[0, k]]
    if order == 3:
        blocks += [numbered.zzz[0][np.ix_(k, k, k)], numbered.zs[0, k]]
    return np.concatenate([block.ravel() for block in blocks]).astype(np.int64)

"""Fewer arguments for the higher orders.

Lags and shocks that enter one equation linearly, and no other, act only through their sum: rho x + sigma u. So the
rules are expanded in one of them, and the terms in the others follow by proportion. The fiscal model has 17 arguments
and 10 such sums, and a fifth of the cubic terms are left.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
import sympy

from bondpremia.perturbation.first_order.rules import FirstOrder
from bondpremia.perturbation.higher_order.next_period import Transition
from bondpremia.perturbation.higher_order.symmetric import entries, places
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import Expression, parse, symbol


@dataclass(frozen=True)
class Folding:
    """Argument i of z acts as `ratio[i]` times the argument `kept[source[i]]`."""

    kept: np.ndarray
    source: np.ndarray
    ratio: np.ndarray
    on_states: np.ndarray  # (kept, x): the same for the states, as a matrix. Last rows of zeros may be left out.

    @classmethod
    def none(cls, linear: FirstOrder) -> Self:
        everything = np.arange(linear.rules.shape[1])
        return cls(everything, everything, np.ones(len(everything)), np.eye(len(linear.states)))

    @classmethod
    def of(cls, model: Model, linear: FirstOrder) -> Self:
        if linear.basis is not None:
            return cls.none(linear)
        if "sums" not in model.derived:
            lags = [symbol("before", model.variables[i]) for i in linear.states]
            model.derived["sums"] = _sums(model, lags + [symbol("shock", name) for name in model.shocks])
        rules, n_x = linear.rules, len(linear.states)
        sizes = np.abs(rules).max(axis=0).tolist()
        kept = np.array([max(members, key=sizes.__getitem__) for members in model.derived["sums"]])
        source, held = np.zeros(len(sizes), dtype=np.int64), np.zeros(len(sizes))
        for number, members in enumerate(model.derived["sums"]):
            for member in members:
                source[member], held[member] = number, 1
        strongest = rules[:, kept[source]]
        norms = (strongest * strongest).sum(axis=0)
        ratio = held * (rules * strongest).sum(axis=0) / np.where(norms > 0, norms, 1)
        ratio[kept] = 1
        on_states = np.zeros((source[:n_x].max(initial=-1) + 1, n_x))
        on_states[source[:n_x], range(n_x)] = ratio[:n_x]
        return cls(kept, source, ratio, on_states)

    def transition(self, states: Taylor) -> Transition:
        """What becomes of the kept arguments in the next period, where the states follow these rules."""
        moving = states.like(np.zeros(len(self.on_states)), self.on_states @ states.coefficients)
        return Transition.into(moving, len(self.kept), self.source[len(states) :], self.ratio[len(states) :])

    def unfold(self, rules: Taylor) -> Taylor:
        """From the kept arguments to all of z."""
        if rules.n_z == len(self.source) and (self.source == np.arange(rules.n_z)).all():
            return rules
        positions, factors = _unfolding(tuple(self.source.tolist()), rules.n_z, rules.n_e, rules.order)
        coefficients = rules.coefficients.take(positions, axis=1)
        coefficients *= np.concatenate([self.ratio, [1.0]]).take(factors).prod(axis=0)
        return Taylor(rules.level, coefficients, len(self.source), rules.n_e, rules.order)


def _sums(model: Model, arguments: list[sympy.Symbol]) -> list[list[int]]:
    """The positions of the arguments, grouped. One that no equation holds is in no group."""
    sides = [(equation.left, equation.right) for equation in model.equations]
    terms = [(row, term) for row, both in enumerate(sides) for side in both for term in sympy.Add.make_args(side)]
    appearances = Counter(atom for _, term in terms for atom in term.free_symbols)
    linear_in = {atom: row for row, term in terms if (atom := _only_factor(term)) is not None}
    groups = defaultdict(list)
    for position, atom in enumerate(arguments):
        if appearances[atom]:
            groups[linear_in.get(atom, atom) if appearances[atom] == 1 else atom].append(position)
    return list(groups.values()) or [[0]]


def _only_factor(term: Expression) -> sympy.Symbol | None:
    """x, if `term` is a constant times x."""
    factors = sympy.Mul.make_args(term)
    moving = [f for f in factors if any(parse(atom)[0] not in ("p", "steady") for atom in f.free_symbols)]
    return moving[0] if len(moving) == 1 and moving[0].is_Symbol else None


@lru_cache(maxsize=16)
def _unfolding(source: tuple[int, ...], kept: int, n_e: int, order: int) -> tuple[np.ndarray, np.ndarray]:
    """For each coefficient in z: its place among those in the kept arguments, and its own arguments, or -1 for none."""
    numbered, n_z, to = Taylor.constant(np.zeros(1), kept, n_e, order), len(source), np.array(source)
    numbered.coefficients[0] = np.arange(numbered.coefficients.shape[1])
    single, double, none = np.arange(n_z)[None], np.indices((n_z, n_z)).reshape(2, -1), np.empty((0, 1))
    blocks = [(numbered.z[0, to], single), (numbered.e[0], none)]
    if order >= 2:
        blocks += [(numbered.zz[0][*to[double]], double), (numbered.s, none)]
        blocks += [(numbered.ze[0, to].ravel(), single.repeat(n_e, axis=1))]
    if order == 3:
        triple = entries(n_z, 3)
        blocks += [(numbered.cubic[0, places(kept, 3)[*to[triple]]], triple), (numbered.zs[0, to], single)]
    factors = [np.full((order, len(positions)), -1) for positions, _ in blocks]
    for factor, (_, arguments) in zip(factors, blocks, strict=True):
        factor[: len(arguments)] = arguments
    return np.concatenate([positions for positions, _ in blocks]).astype(np.int64), np.hstack(factors)

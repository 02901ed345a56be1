"""Pruned simulation (Andreasen, Fernandez-Villaverde and Rubio-Ramirez 2018).

The state is split by order. With z1 = (x1, u), and with z2 and z3 zero in the shocks:

    first  = z.z1
    second = z.z2 + zz[z1, z1] + s
    third  = z.z3 + zz[z1, z2] + zz[z2, z1] + zzz[z1, z1, z1] + zs.z1

Each order is a linear system forced by products of lower ones, so a block of periods takes a few matrix products.
A shock that acts only through rho x + sigma u is folded into its state first, which leaves far fewer products.
"""

from functools import cache
from itertools import combinations_with_replacement, permutations

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.taylor import Taylor

_ROUNDING = 1e-11
_BLOCK_ENTRIES = 200_000  # of a block's products; more would leave the processor's cache


class Simulator:
    """Runs rules forward from `state` (order x states; zero is the deterministic steady state), and keeps its place."""

    def __init__(self, states: Taylor, rules: Taylor) -> None:
        both, n_x = states.stack(rules), len(states)
        self.state = np.zeros((rules.order, n_x))
        self._level = rules.level
        self._on_states, self._on_shocks = np.ascontiguousarray(both.z[:, :n_x]), both.z[:, n_x:]
        if rules.order >= 2:
            kept, self._folding = _folding(both, n_x)
            zz = both.zz[:, kept[:, None], kept]
            self._pairs, self._on_pairs = _monomials(both.zz, kept)
            self._risk = both.s[:, None]
        if rules.order == 3:
            triples, on_triples = _monomials(both.zzz, kept)
            pair_number = np.zeros((len(kept), len(kept)), dtype=np.int64)
            pair_number[*self._pairs] = range(self._pairs.shape[1])
            self._triples = np.array([pair_number[triples[0], triples[1]], triples[2]])
            self._mixed = np.indices((len(kept), n_x)).reshape(2, -1)
            on_mixed = (zz + zz.transpose(0, 2, 1))[:, :, :n_x].reshape(len(both), -1)
            self._on_cubics = np.hstack([on_triples, on_mixed, both.zs[:, kept]])

    def run(self, shocks: np.ndarray) -> np.ndarray:
        """(periods, shocks) -> (periods, variables)"""
        paths = np.empty((len(shocks), len(self._level)))
        width = self._on_cubics.shape[1] if len(self.state) == 3 else self._on_states.shape[1] ** 2 + 1
        block = min(max(_BLOCK_ENTRIES // width, 32), 1024)
        for start in range(0, len(shocks), block):
            paths[start : start + block] = self._block(shocks[start : start + block].T).T
        return paths + self._level

    def _block(self, shocks: np.ndarray) -> np.ndarray:
        (order, n_x), periods = self.state.shape, shocks.shape[1]
        forcing = self._on_shocks @ shocks
        lagged = _propagate(self._on_states, forcing, self.state[0])
        if order >= 2:
            first = self._folding @ np.vstack([lagged, shocks])
            pairs = np.empty((self._pairs.shape[1], periods))
            _products(first, first, self._pairs, pairs)
            quadratic = self._on_pairs @ pairs + self._risk
            second = _propagate(self._on_states, quadratic, self.state[1])
            forcing, lagged = forcing + quadratic, lagged + second
        if order == 3:
            cubics = np.empty((self._on_cubics.shape[1], periods))
            _products(pairs, first, self._triples, cubics)
            _products(first, second, self._mixed, cubics[self._triples.shape[1] :])
            cubics[-len(first) :] = first
            cubic = self._on_cubics @ cubics
            forcing, lagged = forcing + cubic, lagged + _propagate(self._on_states, cubic, self.state[2])
        return forcing[n_x:] + self._on_states[n_x:] @ lagged


def _folding(rules: Taylor, n_x: int) -> tuple[np.ndarray, np.ndarray]:
    """The arguments `kept`, and a matrix F such that the rules have the same value at z as with F z in those alone."""
    identity, on_states = np.eye(rules.n_z), rules.z[:, :n_x]
    folding, sizes = identity.copy(), (on_states**2).sum(axis=0)
    for k in range(n_x, rules.n_z):
        column = rules.z[:, k]
        ratios = np.divide(column @ on_states, sizes, out=np.zeros(n_x), where=sizes > 0)
        misfits = np.abs(column[:, None] - on_states * ratios).sum(axis=0)
        for j in np.flatnonzero(misfits < _ROUNDING * np.abs(column).sum())[:1]:
            folding[j, k], folding[k, k] = ratios[j], 0
    # That holds at first order. It holds at the others if it does at a generic point of the usual size.
    usual = np.abs(rules.z[:n_x, n_x:]).sum(axis=1)
    point = np.sin(1.0 + np.arange(rules.n_z) ** 2) * np.append(np.where(usual > 0, usual, 0.01), [1.0] * rules.n_e)
    plain, folded = _terms(rules, point), _terms(rules, folding @ point)
    size = np.abs(rules.z) @ np.abs(point) + np.abs(plain).sum(axis=0)
    if not (np.abs(plain - folded) <= _ROUNDING * size).all():
        folding = identity
    kept = np.flatnonzero(folding.diagonal())
    return kept, folding[kept]


def _terms(rules: Taylor, z: np.ndarray) -> np.ndarray:
    square = np.outer(z, z).ravel()
    terms = [rules.zz.reshape(len(rules), -1) @ square]
    if rules.order == 3:
        terms += [rules.zzz.reshape(len(rules), -1) @ np.outer(square, z).ravel(), rules.zs @ z]
    return np.array(terms)


def _monomials(tensors: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct products of the `kept` arguments (degree x products), and each row's coefficient on them."""
    indices, positions, weights = _orderings(tensors.shape[1], tuple(kept.tolist()), tensors.ndim - 1)
    return indices, tensors.reshape(len(tensors), -1)[:, positions].sum(axis=1) * weights


@cache
def _orderings(n_z: int, kept: tuple[int, ...], degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    indices = np.array(list(combinations_with_replacement(range(len(kept)), degree)), dtype=np.int64).T.copy()
    orders = permutations(np.array(kept)[indices])
    positions = np.array([np.ravel_multi_index(order, [n_z] * degree) for order in orders])
    return indices, positions, 1 / (positions == positions[0]).sum(axis=0)


@kernel
def _propagate(transition: np.ndarray, forcing: np.ndarray, state: np.ndarray) -> np.ndarray:
    """x_t = transition x_(t-1) + forcing_t in the first rows. Returns x_(t-1) by column; `state` moves on."""
    lagged, following = np.empty((len(state), forcing.shape[1])), np.empty(len(state))
    for t in range(forcing.shape[1]):
        for i in range(len(state)):
            total = forcing[i, t]
            for j in range(len(state)):
                total += transition[i, j] * state[j]
            following[i] = total
        for i in range(len(state)):
            lagged[i, t], state[i] = state[i], following[i]
    return lagged


@kernel
def _products(left: np.ndarray, right: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    for k in range(rows.shape[1]):
        a, b, product = left[rows[0, k]], right[rows[1, k]], out[k]
        for t in range(len(product)):
            product[t] = a[t] * b[t]

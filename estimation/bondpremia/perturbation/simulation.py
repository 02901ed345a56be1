"""Pruned simulation (Andreasen, Fernandez-Villaverde and Rubio-Ramirez 2018).

The state is split by order. With z1 = (x1, u), and with z2 and z3 zero in the shocks:

    first  = z.z1
    second = z.z2 + zz[z1, z1] + s
    third  = z.z3 + zz[z1, z2] + zz[z2, z1] + zzz[z1, z1, z1] + zs.z1

Each order is a linear system forced by products of lower ones, so a block of periods takes a few matrix products.
"""

from functools import cache
from itertools import combinations_with_replacement, permutations

import numpy as np

from bondpremia.compiled import kernel
from bondpremia.perturbation.taylor import Taylor

_BLOCK_ENTRIES = 200_000  # of a block's products; more would leave the processor's cache


class Simulator:
    """Runs rules forward from `state` (order x states; zero is the deterministic steady state), and keeps its place."""

    def __init__(self, states: Taylor, rules: Taylor) -> None:
        both, n_x = states.stack(rules), len(states)
        self.state = np.zeros((rules.order, n_x))
        self._level = rules.level
        self._on_states, self._on_shocks = np.ascontiguousarray(both.z[:, :n_x]), both.z[:, n_x:]
        if rules.order >= 2:
            self._pairs, self._on_pairs = _monomials(both.zz)
            self._risk = both.s[:, None]
        if rules.order == 3:
            triples, on_triples = _monomials(both.zzz)
            pair_number = np.zeros((rules.n_z, rules.n_z), dtype=np.int64)
            pair_number[*self._pairs] = range(self._pairs.shape[1])
            self._triples = np.array([pair_number[triples[0], triples[1]], triples[2]])
            self._mixed = np.indices((rules.n_z, n_x)).reshape(2, -1)
            on_mixed = (both.zz + both.zz.transpose(0, 2, 1))[:, :, :n_x].reshape(len(both), -1)
            self._on_cubics = np.hstack([on_triples, on_mixed, both.zs])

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
            first = np.vstack([lagged, shocks])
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


def _monomials(tensors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct products of arguments (degree x products), and each row's coefficient on them."""
    indices, positions, weights = _orderings(tensors.shape[1], tensors.ndim - 1)
    return indices, tensors.reshape(len(tensors), -1)[:, positions].sum(axis=1) * weights


@cache
def _orderings(n_z: int, degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    indices = np.array(list(combinations_with_replacement(range(n_z), degree)), dtype=np.int64).T.copy()
    positions = np.array([np.ravel_multi_index(order, [n_z] * degree) for order in permutations(indices)])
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

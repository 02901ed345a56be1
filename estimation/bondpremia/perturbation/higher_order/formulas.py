"""A model's expressions evaluated on Taylor polynomials."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.symmetric import pairs, triples
from bondpremia.perturbation.higher_order.taylor import Taylor, offsets
from bondpremia.perturbation.language.symbols import Expression, parse, symbols_in
from bondpremia.perturbation.language.tape import ADD, EXP, INVERT, LOAD, LOG, MULTIPLY, NORMAL, SIGN, Recorder, run


class Formulas:
    """Expressions in a model's symbols, ready to be evaluated on polynomials."""

    def __init__(self, expressions: Sequence[Expression], names: Mapping[str, Sequence[str]]) -> None:
        """`names` lists, by role, the rows of what a call is given."""
        atoms = sorted(symbols_in(expressions), key=lambda atom: atom.name)
        tape = Recorder(atoms)
        self._outputs = np.array([tape.record(expression) for expression in expressions], dtype=np.int64)
        self._operations, self._start = tape.finish()
        inputs = [parse(atom) for atom in atoms]
        moving = [slot for slot, (role, _) in enumerate(inputs) if role not in ("p", "steady")]
        self._registers = _allocate(self._operations, moving, self._outputs.tolist())
        self._count = max(self._registers.max(), 1) + 1
        self._slots, self.rows = {}, {}
        for role, listed in names.items():
            position = {name: row for row, name in enumerate(listed)}
            held = [(slot, position[name]) for slot, (kind, name) in enumerate(inputs) if kind == role]
            self._slots[role], self.rows[role] = np.array(held, dtype=np.int64).reshape(-1, 2).T.copy()
        self.hold_arguments = any(role in ("before", "shock") for role, _ in inputs)

    def __call__(
        self, levels: Mapping[str, np.ndarray], polynomials: Mapping[str, np.ndarray], shape: Taylor
    ) -> Taylor:
        """By role: the steady state of all that `names` lists, and the coefficients of `rows` where they move."""
        values = self._start.copy()
        for role, level in levels.items():
            values[self._slots[role]] = level[self.rows[role]]
        run(self._operations, values)
        work = np.empty((self._count, shape.coefficients.shape[1]))
        work[:2] = 0  # register 0 stands for all that does not move; register 1 is scratch
        for role, coefficients in polynomials.items():
            work[self._registers[self._slots[role]]] = coefficients
        _expand(self._operations, values, self._registers, work, shape.n_z, shape.n_e, shape.order)
        return shape.like(values[self._outputs], work[self._registers[self._outputs]])


def _allocate(operations: np.ndarray, moving: list[int], outputs: list[int]) -> np.ndarray:
    """A register for each slot that moves, reused once the slot is no longer needed: polynomials are large."""
    last_use = {int(operand): slot for slot, (_, *operands) in enumerate(operations) for operand in operands}
    last_use |= dict.fromkeys(outputs, len(operations))
    registers = np.zeros(len(operations), dtype=np.int64)
    registers[moving] = range(2, 2 + len(moving))
    count, free = 2 + len(moving), list[int]()
    for slot, (code, a, b) in enumerate(operations.tolist()):
        if code not in (LOAD, SIGN) and (registers[a] or registers[b]):
            registers[slot], count = (free.pop(), count) if free else (count, count + 1)
            free += [int(registers[done]) for done in {a, b} if registers[done] and last_use[done] == slot]
    return registers


@kernel
def _expand(
    operations: np.ndarray, values: np.ndarray, registers: np.ndarray, work: np.ndarray, n_z: int, n_e: int, order: int
) -> None:
    scratch = work[1]
    for slot in range(len(operations)):
        code = operations[slot, 0]
        if code == LOAD or registers[slot] == 0:
            continue
        x, y, result = values[operations[slot, 1]], values[operations[slot, 2]], values[slot]
        a, b, out = work[registers[operations[slot, 1]]], work[registers[operations[slot, 2]]], work[registers[slot]]
        if code in (ADD, MULTIPLY):
            on_a, on_b = (1.0, 1.0) if code == ADD else (y, x)
            for i in range(len(out)):
                out[i] = on_a * a[i] + on_b * b[i]
            if code == MULTIPLY and registers[operations[slot, 1]] and registers[operations[slot, 2]]:
                _add_product(a, b, out, n_z, n_e, order)
            continue
        if code == EXP:
            d1, d2, d3 = result, result, result
        elif code == LOG:
            d1, d2, d3 = 1 / x, -1 / (x * x), 2 / (x * x * x)
        elif code == NORMAL:
            d1 = math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
            d2, d3 = -x * d1, (x * x - 1) * d1
        else:
            power = -1.0 if code == INVERT else y
            c1, c2, c3 = power, power * (power - 1), power * (power - 1) * (power - 2)
            d1 = c1 * x ** (power - 1) if c1 else 0.0
            d2 = c2 * x ** (power - 2) if c2 else 0.0
            d3 = c3 * x ** (power - 3) if c3 else 0.0
        # f(a) = d1 a + a (d2 a / 2 + d3 a^2 / 6), where the bracket is needed to second order only.
        lower = min(len(out), offsets(n_z, n_e)[3])
        for i in range(lower):
            scratch[i] = 0
        _add_product(a, a, scratch, n_z, n_e, max(order - 1, 1))
        for i in range(lower):
            scratch[i] = d2 / 2 * a[i] + (d3 / 6 * scratch[i] if order == 3 else 0.0)
        for i in range(len(out)):
            out[i] = d1 * a[i]
        _add_product(a, scratch, out, n_z, n_e, order)


@kernel
def _add_product(a: np.ndarray, b: np.ndarray, out: np.ndarray, n_z: int, n_e: int, order: int) -> None:
    """out += a b, for polynomials without a constant."""
    if order == 1:
        return
    zz, s, ze, cubic, zs = offsets(n_z, n_e)
    # Indices are unsigned, or each would be tested for being negative.
    n, one = np.uint64(n_z), np.uint64(1)
    for i in range(n_z):
        a_i, b_i, row, mixed = a[i], b[i], np.uint64(zz + i * n_z), np.uint64(ze + i * n_e)
        for j in range(n):
            out[row + j] += 0.5 * (a_i * b[j] + b_i * a[j])
        for k in range(np.uint64(n_e)):
            out[mixed + k] += a_i * b[n + k] + b_i * a[n + k]
    for k in range(n_z, zz):
        out[s] += a[k] * b[k]
    if order == 2:
        return
    for i in range(n_z):
        a_i, b_i, row_i = a[i], b[i], np.uint64(zz + i * n_z)
        for j in range(i + 1):
            row_j, start = np.uint64(zz + j * n_z), np.uint64(cubic + triples(i) + pairs(j))
            a_j, b_j, a_ij, b_ij = a[j], b[j], a[zz + i * n_z + j], b[zz + i * n_z + j]
            for k in range(np.uint64(j) + one):
                on_a = a_i * b[row_j + k] + a_j * b[row_i + k] + a[k] * b_ij
                out[start + k] += (on_a + b_i * a[row_j + k] + b_j * a[row_i + k] + b[k] * a_ij) * (1 / 3)
        risk = a_i * b[s] + b_i * a[s]
        for k in range(n_e):
            risk += a[ze + i * n_e + k] * b[n_z + k] + b[ze + i * n_e + k] * a[n_z + k]
        out[zs + i] += risk

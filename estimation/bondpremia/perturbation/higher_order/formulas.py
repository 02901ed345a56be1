"""A model's expressions evaluated on Taylor polynomials."""

import math
from collections.abc import Sequence

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.language.symbols import Expression, parse
from bondpremia.perturbation.language.tape import ADD, EXP, INVERT, LOAD, LOG, MULTIPLY, NORMAL, SIGN, Recorder, run


class Formulas:
    """Expressions in a model's symbols, ready to be evaluated on polynomials."""

    def __init__(self, expressions: Sequence[Expression]) -> None:
        atoms = sorted({atom for expression in expressions for atom in expression.free_symbols}, key=str)
        self.inputs = [parse(atom) for atom in atoms]
        tape = Recorder(atoms)
        self._outputs = [tape.record(expression) for expression in expressions]
        self._operations, self._start = tape.finish()
        moving = [slot for slot, (role, _) in enumerate(self.inputs) if role not in ("p", "steady")]
        self._registers = _allocate(self._operations, moving, self._outputs)

    def __call__(self, levels: Sequence[float], polynomials: Sequence[np.ndarray | None], shape: Taylor) -> Taylor:
        """For each of `inputs`: its steady state, and its coefficients if it moves."""
        values = self._start.copy()
        values[: len(levels)] = levels
        run(self._operations, values)
        # Register 0 stays zero, for all that does not move; register 1 is scratch.
        work = np.zeros((max(self._registers.max(), 1) + 1, shape.coefficients.shape[1]))
        for polynomial, register in zip(polynomials, self._registers, strict=False):
            if register:
                work[register] = polynomial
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
        lower = min(len(out), n_z + n_e + n_z * n_z + 1 + n_z * n_e)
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
    zz = n_z + n_e
    s = zz + n_z * n_z
    ze = s + 1
    for i in range(n_z):
        row = out[zz + i * n_z :]
        for j in range(n_z):
            row[j] += a[i] * b[j]
        for k in range(n_e):
            out[ze + i * n_e + k] += a[i] * b[n_z + k] + b[i] * a[n_z + k]
    for k in range(n_e):
        out[s] += a[n_z + k] * b[n_z + k]
    if order == 2:
        return
    zzz = ze + n_z * n_e
    zs = zzz + n_z * n_z * n_z
    a_zz, b_zz = a[zz:s], b[zz:s]
    for i in range(n_z):
        a_i, b_i, row = a[i], b[i], out[zzz + i * n_z * n_z :]
        for j in range(n_z * n_z):
            row[j] += a_i * b_zz[j] + b_i * a_zz[j]
        out[zs + i] += a_i * b[s] + b_i * a[s]
        for k in range(n_e):
            out[zs + i] += a[ze + i * n_e + k] * b[n_z + k] + b[ze + i * n_e + k] * a[n_z + k]

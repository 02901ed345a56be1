"""A model's steady state and Jacobian as functions of its parameters, on one tape."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy

from bondpremia.kernels.balancing import balance, is_well_scaled
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES
from bondpremia.kernels.small_matrices import eliminate, padded, zeros
from bondpremia.perturbation.first_order.doubling import by_variable
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import DATED, Equation, parse, symbol
from bondpremia.perturbation.language.tape import Recorder, pull_back, run

RESIDUAL_TOLERANCE = 1e-8  # relative to the equation's size
_PIN = 1e-11


class Program(NamedTuple):
    """What the kernels need.

    The tape's inputs are the parameters. Without a closed form, a steady state follows, and the parameters it holds at.
    """

    operations: np.ndarray
    now: np.ndarray  # entries x 3: the slot, row and column of each derivative with respect to y_t
    others: np.ndarray  # the same for x_(t-1), u_t and f_(t+1)
    residuals: np.ndarray  # equations x 2: the slots of the residual and of the left side
    levels: np.ndarray  # the slot of each row's steady state
    noise: np.ndarray  # the slot of each observable's measurement error
    states: np.ndarray
    forward: np.ndarray
    unknown: np.ndarray  # the slots of a steady state to be solved for
    shocks: np.ndarray


@dataclass(frozen=True)
class LinearSystem:
    """The rows are the model's variables, then any observables. `start` holds the tape's starting values."""

    program: Program
    start: np.ndarray
    states: tuple[str, ...]


def linear_system(model: Model, states: Sequence[str], observables: Sequence[str] = ()) -> LinearSystem:
    key = ("linear system", tuple(states), tuple(observables))
    if key not in model.derived:
        model.derived[key] = _record(model, tuple(states), tuple(observables))
    return model.derived[key]


def _record(model: Model, states: tuple[str, ...], observables: tuple[str, ...]) -> LinearSystem:
    unknown = [] if model.closed_form else [symbol("steady", name) for name in model.variables]
    origin = [] if model.closed_form else [sympy.Dummy() for _ in model.parameters]
    tape = Recorder([symbol("p", q.name) for q in model.parameters] + unknown + origin)
    levels = [tape.record(e) for e in (model.steady_state.values() if model.closed_form else unknown)]
    for name, slot in zip(model.variables, levels, strict=True):
        for role in (*DATED, "steady"):
            tape.bind(symbol(role, name), slot)
    for name in model.shocks:
        tape.bind(symbol("shock", name), tape.zero)

    forward = model.dated("ahead")
    ahead = -(-(len(states) + len(model.shocks)) // LANES) * LANES
    position = {name: i for i, name in enumerate(model.variables)}
    column = {("before", name): i for i, name in enumerate(states)}
    column |= {("shock", name): len(states) + i for i, name in enumerate(model.shocks)}
    column |= {("ahead", name): ahead + i for i, name in enumerate(forward)}

    now, others = [], []
    measurements = [Equation(name, sympy.S.Zero, model.observables[name]) for name in observables]
    for row, equation in enumerate((*model.equations, *measurements)):
        left, right = tape.gradient(equation.left), tape.gradient(equation.right)
        for atom in left | right:
            slot = tape.subtract(left.get(atom, tape.zero), right.get(atom, tape.zero))
            date, name = parse(atom)
            if date == "now":
                now.append((slot, row, position[name]))
            else:
                others.append((slot, row, column[date, name]))
    now += [(tape.one, row, row) for row in range(len(levels), len(levels) + len(observables))]
    sides = [(tape.record(equation.left), tape.record(equation.right)) for equation in model.equations]
    indices = {
        "now": np.reshape(now, (-1, 3)),
        "others": np.reshape(others, (-1, 3)),
        "residuals": [(tape.subtract(left, right), left) for left, right in sides],
        "levels": levels + [tape.record(measurement.right) for measurement in measurements],
        "noise": [tape.record(model.measurement_error.get(name, sympy.S.Zero)) for name in observables],
        "states": [position[name] for name in states],
        "forward": [position[name] for name in forward],
        "unknown": [tape.record(atom) for atom in unknown],
        "shocks": range(len(model.shocks)),
    }
    operations, start = tape.finish()
    program = Program(operations, **{name: np.array(values, dtype=np.int64) for name, values in indices.items()})
    return LinearSystem(program, start, states)


@kernel
def settle(program: Program, values: np.ndarray) -> bool:
    """Run the tape at the steady state. False if it does not hold.

    An unknown one is carried over from the parameters at which it is known, in strides that Newton's method can follow.
    """
    unknown = program.unknown
    if len(unknown) == 0:
        run(program.operations, values)
        return _holds(program, values, RESIDUAL_TOLERANCE)
    n_p, origin = unknown[0], unknown[-1] + 1
    last, done, stride = values[:origin].copy(), 0.0, 1.0
    for _ in range(60):
        share = min(done + stride, 1.0)
        for k in range(origin):
            values[k] = last[k] + (1 - share) * (values[origin + k] - last[k]) if k < n_p else last[k]
        if not _newton(program, values):
            stride = (share - done) / 2
        elif share == 1:
            return True
        else:
            done, stride = share, 1.5 * stride
            for k in range(n_p, origin):
                last[k] = values[k]
    return False


@kernel
def _newton(program: Program, values: np.ndarray) -> bool:
    """Full steps, and few: a slow descent is one toward some other solution, such as an economy of size zero."""
    unknown = program.unknown
    run(program.operations, values)
    if _holds(program, values, 1e-14):
        return True
    for _ in range(8):
        step, largest, change = np.zeros((len(unknown), LANES)), 1.0, 0.0
        for i in range(len(unknown)):
            step[i, 0], largest = values[program.residuals[i, 0]], max(largest, abs(values[unknown[i]]))
        if not solve_static(program, values, step, np.bool_(False)):
            return _holds(program, values, RESIDUAL_TOLERANCE)
        for i in range(len(unknown)):
            values[unknown[i]] += step[i, 0]
            change += abs(step[i, 0]) / (abs(values[unknown[i]]) + 1e-4 * largest)
        run(program.operations, values)
        if not change > 1e-7 and _holds(program, values, 1e-12):
            return True
    return change <= 1e-7 and _holds(program, values, RESIDUAL_TOLERANCE)


@kernel
def _holds(program: Program, values: np.ndarray, tolerance: float) -> bool:
    """Most equations pass against their left side alone, which saves working out their size."""
    n, sizes = len(program.residuals), values[:0]
    for i in range(n):
        gap, left = abs(values[program.residuals[i, 0]]), abs(values[program.residuals[i, 1]])
        if gap <= tolerance * left < math.inf:
            continue
        if len(sizes) == 0:
            levels = np.zeros(n)
            for j in range(n):
                levels[j] = abs(values[program.levels[j]])
            sizes = _sizes(_dependence(program, values), levels)
        if not gap <= tolerance * (left + sizes[i]) < math.inf:
            return False
    return True


@kernel
def _sizes(dependence: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """What a residual is small against, beside the left side. Both arguments are absolute values.

    It is the size of the terms, plus one in case they are all zero. That one shrinks for an equation that hardly moves
    when its variables move by their units. A unit is one, or less where a small change would upset another equation.
    """
    n = len(levels)
    sizes, units = np.zeros(n), np.ones(n)
    for i in range(n):
        for j in range(n):
            sizes[i] += dependence[i, j] * levels[j] if dependence[i, j] < math.inf else 0.0
        for j in range(n):
            if 1 + sizes[i] < dependence[i, j] * units[j] < math.inf:
                units[j] = (1 + sizes[i]) / dependence[i, j]
    for i in range(n):
        reach = sizes[i]
        for j in range(n):
            reach += dependence[i, j] * units[j]
        sizes[i] += 1e4 * reach if reach < 1e-4 else 1.0
    return sizes


@kernel
def _dependence(program: Program, values: np.ndarray) -> np.ndarray:
    now, others = assemble(program, values)
    return by_variable(now, others, program.states, program.forward)[: len(program.residuals)]


@kernel
def solve_static(program: Program, values: np.ndarray, b: np.ndarray, transpose: bool) -> bool:
    """Overwrite `b` with x such that J x + b = 0, or J' x + b = 0, for J the Jacobian of the steady-state residuals.

    A unit root makes J singular. Faint extra equations x_j = 0 then supply the pivots that it lacks.
    """
    unknown, dependence = program.unknown, _dependence(program, values)
    n, adjoints = len(unknown), np.zeros(len(values))
    # Not J itself is balanced: where a lag cancels a level, it holds only rounding error.
    rows, columns = (np.ones(n), np.ones(n)) if is_well_scaled(dependence) else balance(dependence)
    system, right = zeros(n + padded(n), n), zeros(n + padded(n), b.shape[1])
    for i in range(n):
        adjoints[program.residuals[i, 0]] = 1
        pull_back(program.operations, values, adjoints)
        for j in range(n):
            row, column = (j, i) if transpose else (i, j)
            system[row, column], adjoints[unknown[j]] = rows[i] * adjoints[unknown[j]] * columns[j], 0
        for j in range(b.shape[1]):
            right[i, j] = b[i, j] * (columns[i] if transpose else rows[i])
    for j in range(padded(n)):
        system[n + j, j] = _PIN
    solved = eliminate(system, right)
    for i in range(n):
        for j in range(b.shape[1]):
            b[i, j] = right[i, j] * (rows[i] if transpose else columns[i])
    return solved


@kernel
def assemble(program: Program, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The matrices `now` and `others` of `doubling.solve_linear`."""
    rows = len(program.levels)
    ahead = (len(program.states) + len(program.shocks) + LANES - 1) // LANES * LANES
    now, others = zeros(rows, rows), zeros(rows, ahead + len(program.forward))
    for k in range(len(program.now)):
        now[program.now[k, 1], program.now[k, 2]] = values[program.now[k, 0]]
    for k in range(len(program.others)):
        others[program.others[k, 1], program.others[k, 2]] = values[program.others[k, 0]]
    return now, others

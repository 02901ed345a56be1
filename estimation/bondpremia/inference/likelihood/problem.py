"""A likelihood as two flat arrays, so that the same machine code serves Python and samplers that pass pointers.

`structure` holds the offsets of its parts, then the parts: those of the `Program`, the estimated parameters' slots,
and any options. `numbers` holds the tape's starting values, the estimated parameters' ranges, the options' numbers, and
the data. A problem without options has no trace of them, since the keys of stored checkpoints hash both arrays.
"""

import math

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.affine_yields.derivatives import derivatives
from bondpremia.perturbation.first_order.linear_system import LinearSystem, Program
from bondpremia.perturbation.first_order.steady_state import starting_values
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.slopes import ERROR_PERSISTENCE, error_name

ESTIMATED = len(Program._fields)
COUNTS, OPENING, MATURITIES, ERRORS, DERIVATIVES = range(ESTIMATED + 1, ESTIMATED + 6)
OPENING_SD, SLOPE_UNIT, SECOND_TAPE = range(3)  # among the options' numbers
ONE = -1  # in place of a slot


def pack(model: Model, system: LinearSystem, maturities: list[int], data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`data` are in the model's units: the observables of `system`, then the slopes at `maturities`."""
    defaults = model.defaults
    slot = {name: i for i, name in enumerate(defaults)}
    bounds = [(q.lower, q.upper) for q in model.parameters if q.prior is not None]
    parts, options = [*system.program, [slot[name] for name in model.priors]], []
    if model.presample or model.initial_variance or maturities:
        tape, start = derivatives(model, system.states) if maturities else ((), ())
        options = [math.sqrt(model.initial_variance or 0), 1 / model.data_scale, *start]
        opening = opening_entries(system.program, len(maturities)) if model.initial_variance else np.empty(0)
        parts += [[model.presample, len(options), len(slot)], opening]
    if maturities:
        parts += [maturities, [slot[name] for name in (*map(error_name, maturities), ERROR_PERSISTENCE)], *tape]
    flat = [np.array(part, dtype=np.int64).ravel() for part in parts]
    offsets = len(flat) + 1 + np.cumsum([0] + [part.size for part in flat])
    numbers = [starting_values(model, system, defaults), np.ravel(bounds), np.array(options), data.ravel()]
    return np.concatenate([offsets, *flat]), np.concatenate(numbers)


def opening_entries(program: Program, slopes: int) -> np.ndarray:
    """The slot, row and column of each entry of S, where the first quarter's [x; y] = S v with independent v.

    There is a v for each variable in that quarter and the one before, and for each slope and its error. A slot holds
    an observable's derivative with the sign changed.
    """
    n, n_x, n_y = len(program.residuals), len(program.states), len(program.noise)
    shift = n_x + slopes - n
    entries = [(ONE, i, state) for i, state in enumerate(program.states)]
    entries += [(slot, row + shift, column) for slot, row, column in program.now if column < n <= row]
    entries += [(slot, row + shift, n + column) for slot, row, column in program.others if row >= n]
    own = [*range(n_x, n_x + slopes), *range(n_x + slopes + n_y, n_x + 2 * slopes + n_y)]
    entries += [(ONE, row, n + n_x + k) for k, row in enumerate(own)]
    table = np.array(entries, dtype=np.int64).reshape(-1, 3)
    table[:, 2] = np.unique(table[:, 2], return_inverse=True)[1]
    return table


def observes_yields(structure: np.ndarray) -> bool:
    return bool(structure[0] - 1 > MATURITIES)


@kernel
def part(structure: np.ndarray, number: int) -> np.ndarray:
    """Empty if the problem has no such part."""
    return structure[structure[number] : structure[number + 1]] if number < structure[0] - 1 else structure[:0]

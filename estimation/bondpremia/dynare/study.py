"""Read a Dynare file: its model, and what it says about estimating it."""

import os
import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from bondpremia.dynare.reading.macros import expanded
from bondpremia.dynare.reading.source import Folder, LocatedError, excerpt
from bondpremia.dynare.reading.statements import statements
from bondpremia.dynare.syntax import WIDE_VARIANCE
from bondpremia.dynare.translation.assembly import Assembly
from bondpremia.dynare.translation.sample import Sample
from bondpremia.dynare.translation.state import State
from bondpremia.dynare.translation.structure import structure_of
from bondpremia.errors import BondpremiaError, BondpremiaWarning, InputError
from bondpremia.perturbation.language.model import Model


@dataclass(frozen=True)
class Study:
    """A .mod file as it stands at its first `stoch_simul` or `estimation`.

    Attributes:
        model: With the file's priors, observables, measurement errors, `presample` and `lik_init`. Under
            `estimation` its defaults are those of the mode file, else the starting values, else the calibration.
        order: Of the solution that the file asks for, from 1 to 3. It is 1 for a linear model.
        is_linear: Whether the equations are linear in the variables.
        options: Those of that command, as plain values by their names in lower case. A bare option is True.
        notes: Sentences on whatever was passed over or left out.
        files: All that were read for the model, the .mod file first.
    """

    model: Model
    order: int
    is_linear: bool
    options: dict[str, Any]
    notes: tuple[str, ...]
    files: tuple[Path, ...]
    _sample: Sample = field(repr=False)

    @property
    def data_file(self) -> Path | None:
        """The file that `observables` reads, if one is named and is there."""
        return next(iter(self._sample.candidates()), None)

    def observables(self) -> pd.DataFrame | None:
        """The file's data as `prepared` leaves them, by quarter if they are dated. None if it names no data."""
        return self._sample.read()

    def prepared(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Other data, treated as the file's own would be.

        Args:
            frame: A column for each name in `varobs`, and a row for each quarter.

        Returns:
            Those columns after first_obs, nobs, loglinear, logdata and prefilter.
        """
        return self._sample.prepared(frame)

    def with_sample(self, start: str | None = None, end: str | None = None, first_quarter: str | None = None) -> Self:
        """The same study on another sample. Each argument is a quarter such as 1971Q1, or None to keep the file's.

        Args:
            start: The first quarter, in place of first_obs.
            end: The last quarter, in place of nobs.
            first_quarter: That of the data's first row, if they have no dates.

        Returns:
            A study whose `observables` and `prepared` keep to that sample.
        """
        return replace(self, _sample=self._sample.between(start, end, first_quarter))


def read_dynare(path: str | os.PathLike[str], *, discount: str | None = None, policy_shock: str | None = None) -> Model:
    """The model of the Dynare file at `path`, as it stands at the first `stoch_simul` or `estimation`.

    Nothing in the file is executed. Whatever is passed over gives a warning, and what cannot be read an `InputError`
    with the file and line.

    Args:
        path: The .mod file. The files that it names are looked for beside it.
        discount: The nominal stochastic discount factor in the file's own syntax, such as `beta*lam(+1)/lam/pi(+1)`.
            With it the model prices bonds.
        policy_shock: The shock that stands for a monetary policy surprise.

    Returns:
        The model, with the file's priors, observables and measurement errors.
    """
    study = read_study(path, discount=discount, policy_shock=policy_shock)
    for note in study.notes:
        warnings.warn(note, BondpremiaWarning, stacklevel=2)
    return study.model


def read_study(path: str | os.PathLike[str], *, discount: str | None = None, policy_shock: str | None = None) -> Study:
    """As `read_dynare`, but with the file's data and options too, and with notes in place of warnings.

    Args:
        path: The .mod file. The files that it names are looked for beside it.
        discount: The nominal stochastic discount factor in the file's own syntax, such as `beta*lam(+1)/lam/pi(+1)`.
            With it the model prices bonds.
        policy_shock: The shock that stands for a monetary policy surprise.

    Returns:
        The `Study`.
    """
    file = Path(path).absolute()
    folder = Folder(file.parent)
    if not folder.find(file.name):
        raise InputError(f"There is no file {path}. Give the path of a .mod file.")
    try:
        return _read(file, folder, discount, policy_shock)
    except LocatedError:
        raise
    except BondpremiaError as error:
        raise InputError(f"{file.name}: {error}") from None
    except RecursionError:
        raise InputError(f"{file.name}: Its expressions are nested too deeply. Write them in several steps.") from None


def _read(path: Path, folder: Folder, discount: str | None, policy_shock: str | None) -> Study:
    found = statements(expanded(path, folder))
    structure = structure_of(found)
    if not structure.model:
        raise InputError("It has no equations. Give the file that has the `model` block, or that includes it.")
    state = State(path, folder, structure, found)
    assembly = Assembly(state)
    is_wide, is_linear = state.options.get("lik_init") == 2, assembly.is_linear
    model = assembly.model(
        discount,
        policy_shock,
        data_scale=1,
        presample=_whole(state, "presample", 0, least=0),
        initial_variance=WIDE_VARIANCE if is_wide else None,
    )
    is_estimation = state.command is not None and state.is_estimation
    order = 1 if is_linear else _whole(state, "order", 1 if is_estimation else 2, least=1)
    cautions = {
        f"The file asks for order {order}, and the highest here is 3.": order > 3,
        f"The file estimates at order {order}, but the likelihood here is the first order's.": is_estimation
        and order > 1,
        "With `loglinear`, lik_init=2 gives the states a variance of 10 in levels here and in logs in Dynare, so the "
        "likelihoods differ. Use lik_init=1, or a long `presample`.": is_wide and state.options.get("loglinear"),
        "The model is linearised, so its bond premium can only be constant: it holds the covariance of the discount "
        "factor with bond prices, but no risk in the economy's own decisions.": is_linear and discount is not None,
    }
    notes = dict.fromkeys([*state.notes, *(note for note, applies in cautions.items() if applies)])
    return Study(model, min(order, 3), is_linear, state.options, tuple(notes), tuple(folder.opened), Sample.of(state))


def _whole(state: State, option: str, default: int, least: int) -> int:
    value = state.options.get(option, default)
    if type(value) is not int or value < least:
        raise state.place_of(option).error(f"{option} is {excerpt(str(value))}. Give a whole number from {least}.")
    return value

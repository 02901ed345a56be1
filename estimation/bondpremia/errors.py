"""Errors that a user can act on. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class BondpremiaError(ValueError):
    """Base of every error that is the input's doing and not a defect."""


class InputError(BondpremiaError):
    """A setting, parameter, model or data file cannot be used as it is."""


class SolutionError(BondpremiaError):
    """The model has no usable solution at these parameters."""


class BondpremiaWarning(UserWarning):
    """A result was produced, but should be read with care."""


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one if there is any."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    cure = f"Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else f"Choose from: {', '.join(choices)}."
    return InputError(f"Unknown {kind} '{name}'. {cure}")

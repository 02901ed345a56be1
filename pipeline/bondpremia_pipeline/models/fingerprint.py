"""A hash of a model as it was built, whichever files its equations and numbers came from."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from bondpremia.perturbation.language.model import Model


def fingerprint(model: Model) -> str:
    parts = {name: part for name, part in vars(model).items() if name != "derived"}
    return hashlib.sha256(repr(_spelled_out(parts)).encode()).hexdigest()


def _spelled_out(value: Any) -> Any:
    """In plain types, to the last digit."""
    if isinstance(value, sympy.Basic):
        return sympy.srepr(value, order="none")
    if isinstance(value, Mapping):
        return [(key, _spelled_out(item)) for key, item in value.items()]
    if isinstance(value, list | tuple | np.ndarray):
        return [_spelled_out(item) for item in value]
    return _spelled_out(vars(value)) if hasattr(value, "__dict__") else value

"""A user's model, from one Python file."""

import pickle
import runpy
import traceback
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from bondpremia.errors import BondpremiaError, InputError
from bondpremia_pipeline.models import BUILT_IN
from bondpremia_pipeline.models.declaration import Declaration

if TYPE_CHECKING:
    from bondpremia.perturbation.language.model import Model

_ADVICE: dict[type[BaseException], str] = {
    NameError: "Variables are written now.x, parameters p.x, and exp, log and steady come from bondpremia.",
    ImportError: "A model is one file, and imports only what is installed.",
    SystemExit: "The file must run to its end.",
}


def declared(path: Path) -> Declaration:
    return Declaration(partial(load_model_file, path))


def load_model_file(path: Path) -> "Model":
    """Runs the file, with the user's rights, as Python would."""
    from bondpremia.perturbation.language.model import Model  # SymPy is slow to import

    if not path.is_file():
        raise InputError(f"There is no model file {path}. Give the path of one, or a name: {', '.join(BUILT_IN)}.")
    if path.suffix.lower() != ".py":
        raise InputError(f"{path} is not a Python file or a Dynare file. Its name must end in .py or .mod.")
    try:
        defined = runpy.run_path(str(path))
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(_described(error, path)) from error
    if not isinstance(model := defined.get("model"), Model):
        raise InputError(f"{path} does not define `model` as a Model. End it with: model = bondpremia.Model(...)")
    try:
        pickle.dumps(model)
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"The model in {path} cannot be sent to workers ({error}). Build it from bondpremia's own classes."
        ) from error
    return model


def _described(error: BaseException, path: Path) -> str:
    """The innermost line of the user's file at which `error` arose, and what it says."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    if isinstance(error, BondpremiaError):
        text = str(error)
    elif isinstance(error, SyntaxError) and not lines:
        lines, text = [error.lineno], f"SyntaxError: {error.msg}. Correct it, and keep the file as UTF-8 text."
    else:
        advice = next((advice for kind, advice in _ADVICE.items() if isinstance(error, kind)), "Correct this line.")
        text = f"{type(error).__name__}: {' '.join(str(error).split()).rstrip('.')}. {advice}"
    return f"{path}, line {lines[-1]}: {text}" if lines and lines[-1] else f"{path}: {text}"

"""A user's model, from one Python file."""

import runpy
from pathlib import Path

from bondpremia.errors import InputError
from bondpremia.perturbation.model import Model


def load_model_file(path: Path) -> Model:
    if not path.is_file():
        raise InputError(f"There is no model file {path}. Set `model` to `fiscal`, or to the path of a Python file.")
    model = runpy.run_path(str(path)).get("model")
    if not isinstance(model, Model):
        raise InputError(f"{path} does not define `model`. End it with: model = bondpremia.Model(...)")
    return model

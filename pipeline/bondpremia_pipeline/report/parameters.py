"""Tables with a row for each parameter."""

from collections.abc import Iterable

import pandas as pd

from bondpremia.parameters import Parameter


def described(frame: pd.DataFrame, parameters: Iterable[Parameter]) -> pd.DataFrame:
    """With each parameter's description after its name, if the model gives any."""
    descriptions = pd.Series({each.name: each.description for each in parameters}).reindex(frame.index).fillna("")
    if descriptions.eq("").all():
        return frame
    return frame.assign(description=descriptions)[["description", *frame.columns]]

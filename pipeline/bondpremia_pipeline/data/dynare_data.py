"""The observables of a run on a Dynare file: its own data, or the user's in their place, under its options."""

from typing import TYPE_CHECKING

import pandas as pd

from bondpremia_pipeline.settings.data import SampleSettings
from bondpremia_pipeline.store.files import file_hash

if TYPE_CHECKING:
    from bondpremia.dynare.study import Study


def study_data(study: "Study", sample: SampleSettings, own: pd.DataFrame | None) -> tuple[pd.DataFrame, str]:
    """The observables, and a sentence on where they are from. Without data there are no rows, and it says why."""
    study = study.with_sample(sample.start, sample.end, sample.first_quarter)
    if own is not None:
        prepared = study.prepared(own)
        return prepared.join(own.drop(columns=prepared.columns)), ""  # with any slopes, as they are
    if study.data_file is None and (name := study.options.get("datafile")):
        return _no_data(f"The data file {name} is missing.")
    if (frame := study.observables()) is None:
        return _no_data("The model file names no data.")
    source = study.data_file or study.files[0]
    return frame, f"The observables are the model file's, from {source.name} (SHA-256 {file_hash(source)[:12]})."


def _no_data(reason: str) -> tuple[pd.DataFrame, str]:
    return pd.DataFrame(), reason

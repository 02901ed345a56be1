"""The term premium's tables."""

import pandas as pd

from bondpremia.models.epstein_zin import MATURITIES, PARAMETERS
from bondpremia_pipeline.analyses.term_premium.figures import OUTSIDE
from bondpremia_pipeline.report.blocks import Table

_SERIES = {
    "premium": "our premium",
    "out_of_sample": "our premium, out of sample",
    "no_beliefs": "the premium without beliefs",
    "yield": "the ten-year yield itself",
}
_MODELS = {"beliefs": "Epstein-Zin", "no_beliefs": "without beliefs", "fiscal": "fiscal, with yields"}


def agreement(name: str, title: str, table: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        {
            "quarters": table["first"] + " to " + table["last"],
            "levels": table["levels"],
            "four-quarter changes": table["changes"],
            "mean gap, bp": table["gap"].where(table.index.get_level_values("series") != "yield"),
        }
    )
    labels = pd.Index(
        [f"{OUTSIDE[estimate]} and {_SERIES[series]}" for estimate, series in table.index], name="between"
    )
    formats = {"levels": ".2f", "four-quarter changes": ".2f", "mean gap, bp": ".0f"}
    note = "The gap is our premium less the other. The yield shows how much agreement needs no model."
    return Table(name, title, frame.set_axis(labels), note, formats)


def models(table: pd.DataFrame, start: str, end: str, data_slope: float) -> Table:
    in_basis_points = {f"rmse_{n}": f"RMSE, {n // 4}-year" for n in MATURITIES} | {
        "mean_slope": "mean slope",
        "mean_premium": "mean premium",
        "premium_sd": "its sd",
        "smoothed_sd": "smoothed sd",
    }
    correlations = {name: f"with {label}" for name, label in OUTSIDE.items() if name in table}
    labels = in_basis_points | correlations | {"laplace": "log evidence"}
    formats = dict.fromkeys(labels.values(), ".1f") | dict.fromkeys(correlations.values(), ".2f")
    note = (
        f"In basis points, but for the correlations of the smoothed premium and Laplace's log evidence. Slope and "
        f"premium are at ten years; the data's mean slope is {data_slope:.0f}. Evidence compares only models of "
        "the same series, and the fiscal model has three more."
    )
    frame = table[list(labels)].rename(index=_MODELS, columns=labels)
    return Table("term_premium_models", f"Models at their modes, {start} to {end}", frame, note, formats)


def parameters(table: pd.DataFrame) -> Table:
    estimated = {q.name: (q.description, q.prior) for q in PARAMETERS if q.prior}
    about = {
        name: {"meaning": words, "prior": f"{prior.family.replace('_', ' ')} ({prior.mean:g}, {prior.sd:g})"}
        for name, (words, prior) in estimated.items()
    }
    labels = {"mode": "mode", "mean": "mean", "q05": "5%", "q95": "95%", "rhat": "R-hat", "ess_bulk": "ESS"}
    frame = pd.DataFrame(about).T.join(table[list(labels)].rename(columns=labels)).rename_axis("parameter")
    formats = dict.fromkeys(labels.values(), ".3g") | {"R-hat": ".3f", "ESS": ".0f"}
    note = "Priors are given by mean and standard deviation."
    return Table("term_premium_parameters", "The Epstein-Zin model's parameters", frame, note, formats, folded=True)

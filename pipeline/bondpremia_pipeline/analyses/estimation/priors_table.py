"""The table of priors, with the quantiles that a mean and a standard deviation do not make plain."""

import numpy as np
import pandas as pd
from scipy import stats

from bondpremia.inference.priors import JointPrior
from bondpremia.parameters import Prior
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.report.blocks import Table
from bondpremia_pipeline.report.parameters import described

_QUANTILES = {"5%": 0.05, "median": 0.5, "95%": 0.95}


def priors_table(model: Model) -> Table:
    rows = {
        name: {"family": family(prior), "mean": prior.mean, "sd": prior.sd}
        | dict(zip(_QUANTILES, quantiles(prior, list(_QUANTILES.values())), strict=True))
        for name, prior in model.priors.items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
    notes = ["Quantiles are of each prior alone, before points without a unique stable solution are ruled out."]
    if any(prior.family == "inverse_gamma" for prior in model.priors.values()):
        notes.append("The inverse gamma is Dynare's type 1, for a standard deviation.")
    if any(prior.limits != prior.ends for prior in model.priors.values()):
        notes.append("Where bounds cut a prior, the quantiles allow for that, and the mean and sd do not.")
    formats = {"mean": ".4g", "sd": ".4g"} | dict.fromkeys(_QUANTILES, "#.3g")
    return Table("priors", "The priors", described(frame, model.parameters), " ".join(notes), formats)


def family(prior: Prior) -> str:
    return prior.family.replace("inverse_", "inv. ").replace("gamma2", "gamma 2")


def quantiles(prior: Prior, shares: list[float]) -> np.ndarray:
    alone = JointPrior({"x": prior})
    (a, b), origin, unit = alone.shapes[:, 0], alone.origin[0], alone.unit[0]
    law, shape, place = {
        "beta": (stats.beta, (a, b), (0, 1)),
        "gamma": (stats.gamma, (a,), (0, 1 / (b or 1))),
        "normal": (stats.norm, (), (a, b)),
        "uniform": (stats.uniform, (), (a, b - a)),
        "inverse_gamma": (stats.invgamma, (a,), (0, b)),
        "inverse_gamma2": (stats.invgamma, (a,), (0, b)),
        "weibull": (stats.weibull_min, (a,), (0, b)),
    }[prior.family]
    power = 2 if prior.family == "inverse_gamma" else 1  # it is the square that follows that law
    low, high = law.cdf(((np.array(prior.limits) - origin) / unit) ** power, *shape, *place)
    return origin + unit * law.ppf(low + (high - low) * np.array(shares), *shape, *place) ** (1 / power)

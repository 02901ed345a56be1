"""Two experiments behind our differences from the fiscal paper: `scripts/run python benchmarks/fiscal_paper.py`.

Both stand on simulations at the published mode, so they need no data. docs/results.md has their figures.
"""

import warnings
from unittest import mock

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import bondpremia as bp
from bondpremia.errors import BondpremiaWarning
from bondpremia.inference.likelihood.synthetic import synthetic_observables
from bondpremia.models.fiscal import published
from bondpremia.models.fiscal.responses import error_statistics, pricing_errors
from bondpremia.models.fiscal.scenarios import mean_premium
from bondpremia.parameters import Prior
from bondpremia.perturbation.language.model import Model

SAMPLES, QUARTERS, STARTS = 30, 148, 3
OUR_PREMIUM_BP = 33  # the posterior mean on US data, rounded
PERIODS, DRAWS, SETS = 2000, 500, 40
QUADRATURE = "bondpremia.perturbation.results.equation_errors.normal_quadrature"


def estimated_again(model: Model) -> pd.DataFrame:
    """By sample simulated at the published mode: the premium and `habit` at the mode that the search finds."""
    template = bp.Likelihood(model, pd.DataFrame(0.0, range(QUARTERS), list(model.observables)))
    prior_means, rows = {name: prior.mean for name, prior in model.priors.items()}, []
    for seed in range(SAMPLES):
        (sample,) = synthetic_observables(template, model.defaults, np.random.default_rng(seed))
        with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):  # on the Hessian, unused here
            mode = bp.find_mode(bp.Likelihood(model, sample), STARTS, seed, prior_means).parameters
        rows.append({"premium": mean_premium(model, model.defaults | mode.to_dict()), "habit": mode["habit"]})
    return pd.DataFrame(rows)


def show_recovered_premium(model: Model) -> None:
    truth, habit = mean_premium(model, model.defaults), model.defaults["habit"]
    print(f"{SAMPLES} samples of {QUARTERS} quarters, with a true premium of {truth:.1f} bp and habit {habit}")
    centred = model.configure(priors={"habit": Prior("beta", habit, model.priors["habit"].sd)})
    for name, each in {"the paper's priors": model, "habit's prior centred on the truth": centred}.items():
        modes = estimated_again(each)
        low, median, high = modes["premium"].quantile([0.05, 0.5, 0.95])
        print(
            f"  {name}: median {median:.1f} bp (5% {low:.1f}, 95% {high:.1f}), "
            f"{(modes['premium'] < OUR_PREMIUM_BP).sum()} below {OUR_PREMIUM_BP}, "
            f"{(modes['premium'] < truth).sum()} below the truth; median habit {modes['habit'].median():.3f}"
        )


def show_pricing_errors(model: Model) -> None:
    """Table 7 with expectations by quadrature, by one set of random draws for all periods, and by changing sets."""
    generator = np.random.default_rng(0)
    shocks = generator.standard_normal((PERIODS, len(model.shocks)))
    sets = generator.standard_normal((SETS, DRAWS, len(model.shocks)))
    rows, biases = {}, {}
    for order in (2, 3):
        solution, by_set = bp.solve(model, order=order), {}
        for number, draws in enumerate(sets):
            with mock.patch(QUADRATURE, return_value=(draws, np.full(DRAWS, 1 / DRAWS))):
                by_set[number] = pricing_errors(solution, shocks)["error"]
        errors = pd.DataFrame(by_set)
        fixed = errors.apply(error_statistics).T.sort_values("mean_absolute")
        rows[order, "paper"] = pd.Series(published.PRICING_ERRORS[order], published.ERROR_STATISTICS)
        rows[order, "quadrature"] = error_statistics(pricing_errors(solution, shocks)["error"])
        rows[order, "new draws each period"] = error_statistics(
            pd.Series(errors.to_numpy()[np.arange(PERIODS), np.arange(PERIODS) % SETS])
        )
        rows[order, "one set: the median set"] = fixed.iloc[SETS // 2]
        rows[order, "one set: the worst set"] = fixed.iloc[-1]
        biases[order] = errors.mean()
        reaching = (fixed["mean_absolute"] >= published.PRICING_ERRORS[order][0]).sum()
        print(f"Order {order}: {reaching} of {SETS} sets of {DRAWS} draws reach the paper's mean absolute error")
    print(pd.DataFrame(rows).T.round(3).to_string())
    print(f"Within a set, the two orders' mean errors differ by at most {(biases[2] - biases[3]).abs().max():.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        show_recovered_premium(bp.fiscal_model())
        show_pricing_errors(bp.fiscal_model())

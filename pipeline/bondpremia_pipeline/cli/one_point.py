"""`bondpremia loglik`, `moments` and `simulate`: the fiscal model at one parameter point."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from bondpremia.errors import SolutionError
from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json, print_table

PricingOption = Annotated[str, typer.Option(metavar="published|calvo", help="The form of price setting.")]
HP_SMOOTHING = 1600
SIMULATED = (
    *("output", "consumption", "hours", "inflation", "short_rate", "debt_ratio", "bond_price", "premium", "slope"),
    *("excess_return", "yield_4", "term_premium_4", "yield_20", "term_premium_20", "yield_40", "term_premium_40"),
)


def loglik(
    file: Annotated[Path, typer.Argument(help="Observables in percent, laid out as data/processed/observables.csv.")],
    gradient: Annotated[bool, typer.Option("--gradient", help="Add the log likelihood's exact derivatives.")] = False,
    pricing: PricingOption = "published",
    tax_observable: Annotated[str, typer.Option(metavar="ratio|level", help="What the tax column holds.")] = "ratio",
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The fiscal model's log likelihood and log prior, at the published mode unless you --set another point."""
    import numpy as np
    import pandas as pd

    from bondpremia.inference.likelihood.likelihood import Likelihood
    from bondpremia.inference.priors import JointPrior
    from bondpremia_pipeline.reader.tables import read_observables

    likelihood = Likelihood(_model(pricing, tax_observable), read_observables(file))
    point = likelihood.parameters(assignments(pairs))
    with _blaming(likelihood.model, pairs):
        likelihood.explain(point)
    densities = JointPrior(likelihood.model.priors).marginal_log_densities(
        np.array([point[n] for n in likelihood.names])
    )
    for name in np.array(likelihood.names)[np.isinf(densities)]:
        print(f"Warning: {name} = {point[name]:g} is outside its prior, so there is no log prior.", file=sys.stderr)
    value, slopes = likelihood.value_and_gradient(point)
    result, by_name = {"loglik": value, "logprior": densities.sum()}, pd.Series(slopes, index=likelihood.names)
    if as_json:
        print_json(result | ({"gradient": by_name} if gradient else {}))
        return
    print_table(pd.Series(result).to_frame("value"), f"{len(likelihood.observables)} quarters", ".6f")
    if gradient:
        print_table(by_name.rename_axis("parameter").to_frame("gradient"), "Derivatives of the log likelihood")


def moments(pricing: PricingOption = "published", pairs: SetOption = None, as_json: JsonOption = False) -> None:
    """The fiscal model's means (second order) and standard deviations (first order, plain and HP-filtered)."""
    import pandas as pd

    from bondpremia.perturbation.solution import solve

    model = _model(pricing)
    with _blaming(model, pairs):
        solution = solve(model, assignments(pairs), order=2)
    result = {"mean": solution.mean(), "sd": solution.sd(), "hp_sd": solution.sd(hp=HP_SMOOTHING)}
    if as_json:
        print_json(result)
    else:
        title = "Quantities in natural logs, rates in percent a year, budget items as ratios to output"
        print_table(pd.DataFrame(result).rename_axis("variable"), title, ".5f")


def simulate(
    shocks: Annotated[Path, typer.Option(help="Standard normal draws: one row a quarter, one column a shock.")],
    order: Annotated[int, typer.Option(help="1, 2 or 3.")] = 3,
    pricing: PricingOption = "published",
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Pruned paths of the fiscal model from its steady state, as CSV on standard output."""
    import pandas as pd

    from bondpremia.perturbation.solution import solve
    from bondpremia_pipeline.reader.tables import read_shocks

    model = _model(pricing)
    draws = read_shocks(shocks, model.shocks)
    with _blaming(model, pairs):
        paths = solve(model, assignments(pairs), order).simulate(draws, SIMULATED)
    paths.index = pd.RangeIndex(1, len(paths) + 1, name="period")
    if as_json:
        print_json(paths.reset_index().to_dict("list"))
    else:
        paths.to_csv(sys.stdout, lineterminator="\n")


@contextmanager
def _blaming(model: Any, pairs: list[str] | None) -> Iterator[None]:
    """The model solves at its defaults, so a failure lies with what was set."""
    from bondpremia.parameters import by_name

    try:
        yield
    except SolutionError as error:
        given = by_name(model.parameters, assignments(pairs))
        if not given:
            raise
        changes = ", ".join(f"{name} = {value} (default {model.defaults[name]:g})" for name, value in given.items())
        raise SolutionError(f"{error} You set {changes}: move back toward the defaults.") from None


def _model(pricing: Any, tax_observable: Any = "ratio") -> Any:
    from bondpremia.models.fiscal.model import fiscal_model

    return fiscal_model(pricing, tax_observable)

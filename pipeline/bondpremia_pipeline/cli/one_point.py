"""`bondpremia loglik`, `moments`, `irf` and `simulate`: a model at one parameter point."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bondpremia.errors import InputError, unknown_name
from bondpremia_pipeline.cli.model_options import DiscountOption, ModelOption, PricingOption, TaxOption, chosen_point
from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json, print_table
from bondpremia_pipeline.models import DEFAULT_MODEL

if TYPE_CHECKING:
    import pandas as pd


def loglik(
    file: Annotated[
        Path | None,
        typer.Argument(help="Observables, laid out as data/processed/observables.csv. A Dynare file brings its own."),
    ] = None,
    model: ModelOption = DEFAULT_MODEL,
    sheet: Annotated[str | None, typer.Option(help="The file's sheet, if it is a workbook with several.")] = None,
    gradient: Annotated[bool, typer.Option("--gradient", help="Add the log likelihood's exact derivatives.")] = False,
    pricing: PricingOption = None,
    tax_observable: TaxOption = None,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """A model's log likelihood and log prior, at its defaults unless you --set another point."""
    import numpy as np
    import pandas as pd

    from bondpremia.inference.checks.model_mistakes import scale_gaps
    from bondpremia.inference.likelihood.likelihood import Likelihood
    from bondpremia.inference.priors import JointPrior
    from bondpremia_pipeline.reader.choices import chosen_by
    from bondpremia_pipeline.reader.tables import read_observables

    chosen = chosen_point(model, assignments(pairs), pricing=pricing, tax_observable=tax_observable)
    if not chosen.model.observables:
        raise InputError(f"Model '{chosen.model.name}' has no observables, so it has no likelihood. Choose another.")
    if file is not None:
        with chosen_by(sheet="--sheet"):
            data = read_observables(file, list(chosen.model.observables), sheet=sheet)
        data = chosen.study.prepared(data) if chosen.study else data
    elif chosen.study is None or (data := chosen.study.observables()) is None:
        raise InputError("There are no data. Name a file of observables, as in: bondpremia loglik observables.csv")
    likelihood = Likelihood(chosen.model, data)
    point = likelihood.parameters(chosen.changes)
    with chosen.blaming_changes():
        likelihood.explain(point)
    observed = likelihood.observables[list(likelihood.observed)]
    for size, (doubtful, _), remark in scale_gaps([likelihood.state_space(point)], observed, chosen.model.data_scale):
        if size > doubtful:
            print(f"Warning: {remark}", file=sys.stderr)
    densities = JointPrior(chosen.model.priors).marginal_log_densities(np.array([point[n] for n in likelihood.names]))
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


def moments(
    model: ModelOption = DEFAULT_MODEL,
    pricing: PricingOption = None,
    discount: DiscountOption = None,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """A model's means (second order) and standard deviations (first order, plain and HP-filtered)."""
    import pandas as pd

    from bondpremia.hp_filter import HP
    from bondpremia.perturbation.solution import solve

    chosen = chosen_point(model, assignments(pairs), discount, pricing=pricing)
    with chosen.blaming_changes():
        solution = solve(chosen.model, chosen.changes, order=2)
    result = {"mean": solution.mean(), "sd": solution.sd(), "hp_sd": solution.sd(hp=HP)}
    if as_json:
        print_json(result)
    else:
        print_table(pd.DataFrame(result).rename_axis("variable"), chosen.declaration.units, ".5f")


def irf(
    model: ModelOption = DEFAULT_MODEL,
    shock: Annotated[str | None, typer.Option(help="Only this shock. Default: each in turn.")] = None,
    horizon: Annotated[int, typer.Option(min=1, max=1200, help="Quarters, of which the shock's is period 0.")] = 40,
    order: Annotated[int, typer.Option(help="1, 2 or 3. Above 1, responses start from the ergodic mean.")] = 1,
    pricing: PricingOption = None,
    discount: DiscountOption = None,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """A model's responses to shocks of one standard deviation, as CSV on standard output."""
    import pandas as pd

    from bondpremia.perturbation.results.ergodic_responses import ergodic_responses
    from bondpremia.perturbation.solution import solve

    chosen = chosen_point(model, assignments(pairs), discount, pricing=pricing)
    if shock is not None and shock not in chosen.model.shocks:
        raise unknown_name("shock", shock, chosen.model.shocks)
    with chosen.blaming_changes():
        process = solve(chosen.model, chosen.changes, order).process()
    paths = ergodic_responses(process, horizon)
    responses = {name: paths.loc[name] for name in process.shocks if shock in (None, name)}
    if as_json:
        print_json({name: frame.to_dict("list") for name, frame in responses.items()})
    else:
        _print_csv(pd.concat(responses, names=["shock"]))


def simulate(
    shocks: Annotated[Path, typer.Option(help="Standard normal draws: one row a quarter, one column a shock.")],
    model: ModelOption = DEFAULT_MODEL,
    sheet: Annotated[
        str | None, typer.Option("--shocks-sheet", "--sheet", help="Their sheet, in a workbook with several.")
    ] = None,
    order: Annotated[int | None, typer.Option(help="1, 2 or 3. Default: a Dynare file's own, and else 3.")] = None,
    pricing: PricingOption = None,
    discount: DiscountOption = None,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Pruned paths of a model from its steady state, as CSV on standard output."""
    import pandas as pd

    from bondpremia.perturbation.solution import solve
    from bondpremia_pipeline.reader.choices import chosen_by
    from bondpremia_pipeline.reader.tables import read_shocks

    chosen = chosen_point(model, assignments(pairs), discount, pricing=pricing)
    with chosen_by(sheet="--shocks-sheet"):
        draws = read_shocks(shocks, chosen.model.shocks, sheet=sheet)
    with chosen.blaming_changes():
        order = (chosen.study.order if chosen.study and not discount else 3) if order is None else order
        paths = solve(chosen.model, chosen.changes, order).simulate(draws, chosen.declaration.simulated)
    paths.index = pd.RangeIndex(1, len(paths) + 1, name="period")
    if as_json:
        print_json(paths.reset_index().to_dict("list"))
    else:
        _print_csv(paths)


def _print_csv(frame: "pd.DataFrame") -> None:
    frame.to_csv(sys.stdout, lineterminator="\n")

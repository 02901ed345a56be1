"""`bondpremia calibrate-sampler`: simulation-based calibration of the mode search and NUTS."""

from pathlib import Path
from typing import Annotated

import typer

from bondpremia_pipeline.cli.options import JsonOption, assignments, print_json, print_table

LEVEL = 0.05


def calibrate_sampler(
    replications: Annotated[int, typer.Option(min=10, max=100_000, help="Artificial data sets to estimate.")] = 100,
    folder: Annotated[
        Path,
        typer.Option("--dir", file_okay=False, help="The working folder, whose model, priors and sample are used."),
    ] = Path(),
    pairs: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key of params.yaml, as for `run`.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Draw parameters from the prior, simulate, estimate, and test that the truth ranks uniformly among the draws."""
    from bondpremia.inference.checks.recovery import POOR_RHAT, calibrate
    from bondpremia_pipeline.engine.executors import open_executor
    from bondpremia_pipeline.engine.messages import progress_bar
    from bondpremia_pipeline.engine.runner import run_stages
    from bondpremia_pipeline.settings.loading import load_settings
    from bondpremia_pipeline.store.estimate import Estimate

    settings = load_settings(folder, assignments(pairs))
    run_stages(["model"], settings, folder)
    likelihood = Estimate(folder).likelihood
    with open_executor(settings.compute) as executor, progress_bar("calibration", replications) as advance:
        result = calibrate(likelihood, replications, settings.seed, executor=executor, progress=advance)

    table = result.table()
    if as_json:
        quantities = {name: row.to_dict() | {"ranks": result.ranks[name].tolist()} for name, row in table.iterrows()}
        chains = {"failures": result.failures, "poor_chains": result.poor, "divergent_share": result.divergent_share}
        print_json({"replications": len(result.ranks), "p_value": result.p_value, **chains, "quantities": quantities})
        return
    print_table(table, "If calibrated: coverage near 0.9, mean rank near 0.5, and p-values spread from 0 to 1", ".3f")
    verdict = (
        "No sign of miscalibration" if result.p_value >= LEVEL else f"Ranks of {table['p_value'].idxmin()} are uneven"
    )
    print(
        f"{verdict}: p = {result.p_value:.3f} over all {len(table)} quantities, from {len(result.ranks)} replications. "
        f"R-hat was above {POOR_RHAT} in {result.poor} of them, and {result.divergent_share:.2%} of draws diverged."
    )
    if result.failures:
        print(f"{len(result.failures)} more replications gave no draws. The first: {result.failures[0]}")

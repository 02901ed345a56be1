"""`bondpremia run`, and the single stage that dvc.yaml calls."""

from pathlib import Path
from typing import Annotated

import typer

from bondpremia_pipeline.cli.options import assignments
from bondpremia_pipeline.store.paths import PAGE


def run(
    stages: Annotated[
        list[str] | None, typer.Argument(metavar="[STAGE]...", help="Only these, and what they need.")
    ] = None,
    folder: Annotated[
        Path, typer.Option("--dir", file_okay=False, help="The working folder, with params.yaml if you have one.")
    ] = Path(),
    profile: Annotated[str | None, typer.Option(metavar="quick|default|paper", help="How much work to do.")] = None,
    pairs: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key of params.yaml for this run.")
    ] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Fetch the data anew, and say what was revised.")] = False,
) -> None:
    """Run the pipeline from data to reports/index.html, skipping what is up to date."""
    from bondpremia_pipeline.engine.runner import run_stages
    from bondpremia_pipeline.settings.loading import load_settings

    flags = ({} if profile is None else {"profile": profile}) | ({"data.refresh": "true"} if refresh else {})
    plan = run_stages(stages or [], load_settings(folder, assignments(pairs) | flags), folder)
    if plan[-1].name == "report":
        print(f"The report is {folder / PAGE}")


def stage(name: str) -> None:
    """Run one stage for DVC, which has made its inputs ready."""
    from bondpremia_pipeline.engine.dvc import PLAN_STAGE, write_plan
    from bondpremia_pipeline.engine.plan import stage_named
    from bondpremia_pipeline.engine.runner import run_for_dvc
    from bondpremia_pipeline.settings.loading import load_settings

    if name == PLAN_STAGE:
        write_plan(load_settings(Path()), Path())
    else:
        run_for_dvc(stage_named(name), load_settings(Path()), Path())

"""`bondpremia run`, and the single stage that dvc.yaml calls."""

from pathlib import Path
from typing import Annotated

import typer

from bondpremia_pipeline.cli.options import assignments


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
    from bondpremia_pipeline.engine.plan import with_prerequisites
    from bondpremia_pipeline.engine.runner import run_stages
    from bondpremia_pipeline.settings.loading import load_settings

    flags = ({} if profile is None else {"profile": profile}) | ({"data.refresh": "true"} if refresh else {})
    settings, plan = load_settings(folder, assignments(pairs) | flags), with_prerequisites(stages or [])
    run_stages(plan, settings, folder)
    if plan[-1].name == "report":
        print(f"The report is {folder / 'reports' / 'index.html'}")


def stage(name: str) -> None:
    """Run one stage here and now. DVC has decided that it is due, and that its inputs are ready."""
    from bondpremia_pipeline.engine.plan import stage_named
    from bondpremia_pipeline.engine.runner import run_stages
    from bondpremia_pipeline.settings.loading import load_settings

    run_stages([stage_named(name)], load_settings(Path()), Path(), force=True)

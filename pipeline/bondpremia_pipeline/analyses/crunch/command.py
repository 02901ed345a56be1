"""`bondpremia crunch`: one credit crunch, from calibration to welfare."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json, print_table

if TYPE_CHECKING:
    import pandas as pd

    from bondpremia.models.crunch.transition import Transition

_QUARTERS = (1, 2, 3, 4, 6, 8, 12, 20, 40, 80)


def crunch(
    reading: Annotated[
        str, typer.Option(help="How the targets count a bond. market: at its value. face: as one good, like the paper.")
    ] = "market",
    transfers: Annotated[
        bool, typer.Option("--transfers", help="Add targeted transfers that rise from 11% to 14% of output.")
    ] = False,
    pairs: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Solve a credit crunch with debt of duration M, tightened over G quarters: paths, inequality and welfare."""
    from bondpremia.models.crunch.transition import credit_crunch

    path = credit_crunch(assignments(pairs), reading, transfers)
    if as_json:
        print_json(_content(path))
    else:
        _print(path)


def _welfare(path: "Transition") -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(
        {
            "first_quarter": path.flow_welfare.loc[1],
            "path": path.welfare()._asdict(),
            "long_run": path.calibration.long_run_welfare()._asdict(),
        }
    )


def _content(path: "Transition") -> dict[str, Any]:
    calibration = path.calibration
    frames = path.aggregates, path.inequality, path.by_wealth, path.flow_welfare.add_prefix("welfare_")
    return {
        "output_path": path.output_path.tolist(),
        "yield_path": path.yield_path.tolist(),
        **path.summary(),
        "welfare": _welfare(path).to_dict(),
        "inputs": vars(calibration.inputs),
        "parameters": calibration.parameters(),
        "steady_states": calibration.steady_states().to_dict(),
        "paths": {name: column.tolist() for frame in frames for name, column in frame.items()},
    }


def _print(path: "Transition") -> None:
    import pandas as pd

    calibration, found = path.calibration, path.summary()
    states, levels = calibration.steady_states(), path.aggregates
    shown = [*levels.columns.drop("clearing_error"), "debtors", "wealth_gini", "earnings_gini"]
    paths = pd.DataFrame(
        {
            "output, %": path.output_path,
            "hours, %": 100 * (levels["hours"] / states.loc["hours", "old"] - 1),
            "yield, % a year": path.yield_path,
            "debt, % of output": 100 * levels["debt_ratio"],
            "margin": levels["margin"],
        }
    )
    print_table(calibration.parameters().to_frame("value"), f"Calibration, {calibration.inputs.reading} reading", ".5g")
    print_table(states.loc[shown], "Steady states, with the yield in % a year", ".4f")
    print_table(paths[paths.index.isin(_QUARTERS)], "The path, with output and hours against their old levels", ".3f")
    print_table(_welfare(path), "Welfare, in % of consumption", ".3f")
    print(
        f"Output is lowest in quarter {found['output_trough_quarter']}, at {found['output_trough']:+.2f}%, and the "
        f"yield in quarter {found['yield_trough_quarter']}, at {found['yield_trough']:.2f}% a year."
    )

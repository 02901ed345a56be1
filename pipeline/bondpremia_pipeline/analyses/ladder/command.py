"""`bondpremia ladder`: the bond-ladder model at one parameter point."""

from bondpremia_pipeline.cli.options import JsonOption, SetOption, assignments, print_json, print_table


def ladder(pairs: SetOption = None, as_json: JsonOption = False) -> None:
    """Solve the bond-ladder model: steady state, mean and volatility of the yield curve, and responses on impact."""
    from bondpremia.models.ladder import LENGTH, PARAMETERS, ladder_model
    from bondpremia.parameters import resolve
    from bondpremia_pipeline.analyses.ladder import tables

    values = resolve((*PARAMETERS, LENGTH), assignments(pairs))
    given = values.pop(LENGTH.name)
    solution, length = tables.solved(ladder_model(given), values), int(given)
    curve, levels = tables.yield_moments(solution, length), tables.steady_state(solution)
    impact = tables.responses(solution, length, 1).droplevel("period").T.rename_axis("variable")
    if as_json:
        point = {LENGTH.name: length} | values
        by_maturity = curve.reset_index().to_dict("list")
        print_json(by_maturity | {"steady_state": levels, "impact": impact.to_dict(), "parameters": point})
        return
    # Rounding shows what is zero as 0, not as -1e-17.
    print_table(levels.rename_axis("variable").to_frame("level"), "Steady state", ".7f")
    title = "Yields in percent a year, by maturity in quarters (--json gives every maturity)"
    print_table(curve.loc[tables.landmarks(length)].round(12) + 0.0, title, ".6f")
    print_table(impact.round(12) + 0.0, "Response on impact to one standard deviation, in levels", ".7f")

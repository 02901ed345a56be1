"""The credit crunch with long-duration debt: what reproduces from the paper, and what does not."""

from typing import Any

from bondpremia.models.crunch import published
from bondpremia_pipeline.analyses.crunch import figures, tables
from bondpremia_pipeline.analyses.crunch.claims import claims
from bondpremia_pipeline.analyses.crunch.stage import FACE_TIGHTENING
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Block, Caution, Chapter, Heading, Part, Text

_FINE_GRID = 400
_MODEL = (
    "Households face earnings risk that they cannot insure, choose their hours, and hold or owe one bond. Without "
    "warning their borrowing limit starts to fall. The paper asks whether the recession depends on the bond's duration."
)
_READINGS = (
    "The targets for wealth and debt can be read in two ways. The face reading counts each bond as one good, as the "
    "paper does; but a bond with a duration of three quarters is worth three goods, so its economies differ in wealth "
    "and debt as well as in duration. The market reading counts bonds at their value. Every duration then starts from "
    "the same economy, and the figures of paths use it."
)


def chapter(job: Job) -> Chapter:
    results = job.results("crunch")
    summary = results.summary()
    cases, settings = summary["cases"], summary["settings"]
    paths, tightening = results.read("paths", 2), settings["tightening"]
    headline = _headline(cases)
    blocks: list[Block] = [
        Text(_MODEL),
        Text(_READINGS),
        *_cautions(cases, settings),
        Heading("Does longer debt soften the recession?"),
        figures.troughs(cases, tightening),
        Text(_feasibility(cases)),
        tables.troughs(cases, tightening),
        Heading("Steady states"),
        Text(_steady_states(cases)),
        tables.parameters(cases),
        tables.distribution(cases),
        tables.steady_states(cases),
        Heading("The path"),
        figures.aggregates(cases, paths),
        *figures.quintiles(cases, paths),
        figures.debt(cases, paths),
        Heading("Inequality and welfare"),
        Text(_welfare(cases)),
        tables.long_run(cases),
        figures.ginis(cases, paths),
        tables.short_run(cases, tightening),
        Heading("Targeted transfers"),
        Text(_transfers(cases)),
        figures.transfers(cases, paths),
    ]
    metrics = {
        f"duration_{m}": {key: cases[f"market {m}"]["path"][key] for key in ("output_trough", "yield_trough")}
        for m in published.DURATIONS
    }
    title, scored = "A credit crunch with long-duration debt", claims(cases, paths, bool(settings["parameters"]))
    return Chapter(title, blocks, [headline], {"crunch": metrics}, part=Part.COMPANIONS, claims=scored)


def _headline(cases: dict[str, Any]) -> str:
    short, long = cases["market 1"]["path"], cases["market 3"]["path"]
    (paper_short, _), _, (paper_long, _) = published.OUTPUT_TROUGHS[False]
    if short["output_trough"] > -0.005:
        verdict = "With these parameters the change in the borrowing limit causes no recession"
    elif long["output_trough"] > short["output_trough"] + 0.005:
        verdict = "With these parameters longer debt softens the recession of a credit crunch"
    else:
        verdict = "Longer debt does not soften the recession of a credit crunch, contrary to the paper"
    return (
        f"{verdict}: output's trough is {short['output_trough']:.2f}% with one-quarter debt and "
        f"{long['output_trough']:.2f}% with a duration of three quarters (published: {paper_short:.1f}% and "
        f"{paper_long:.1f}%). The yield's trough moves from {short['yield_trough']:.2f}% a year to "
        f"{long['yield_trough']:.2f}%."
    )


def _cautions(cases: dict[str, Any], settings: dict[str, Any]) -> list[Block]:
    notes = []
    if settings["parameters"]:
        changed = ", ".join(f"{name} = {value:g}" for name, value in settings["parameters"].items())
        notes.append(f"The market reading has your parameters ({changed}). The face reading keeps the paper's.")
    notes += [
        f"Duration {case['duration']:g} is left out. {case['path']['refused']}"
        for case in cases.values()
        if "refused" in case["path"]
    ]
    if settings["grid_points"] < _FINE_GRID:
        notes.append(
            f"The asset grid has only {settings['grid_points']} points, which understates the borrowing limits and the "
            f"shortest feasible tightening. Set crunch.grid_points to {_FINE_GRID} or more before quoting a figure."
        )
    if any(case["path"].get("welfare_is_rough") for case in cases.values()):
        notes.append(
            "Total and distributional welfare along the path are rough: the poorest consume too little for the grid to "
            "resolve. Raise crunch.grid_points."
        )
    return [Caution(note) for note in notes]


def _feasibility(cases: dict[str, Any]) -> str:
    face = [cases[f"face {m}"] for m in published.DURATIONS]
    shortest = [case["shortest_tightening"] for case in face]
    troughs = [case["path"]["output_trough"] for case in face]
    return (
        f"The paper tightens the limit over {published.TIGHTENING} quarters. In its own three economies, the "
        "unemployed at the limit can repay only if the tightening takes at least {}, {} and {} quarters, so "
        "its crunches with longer debt have no equilibrium without default. ".format(*shortest)
        + f"Over {FACE_TIGHTENING} quarters, which all three can bear, "
        + "output's troughs are {:.2f}%, {:.2f}% and {:.2f}%.".format(*troughs)
    )


def _steady_states(cases: dict[str, Any]) -> str:
    def largest_gap(name: str) -> float:
        ours = (cases[f"face {m}"]["parameters"][name] for m in published.DURATIONS)
        return max(abs(value / paper - 1) for value, paper in zip(ours, published.PARAMETERS[name], strict=True))

    return (
        "The steady states reproduce in the face reading. Over the three durations, the calibration is within "
        f"{largest_gap('discount_factor'):.3%} of the published discount factor, {largest_gap('bonds'):.2%} of the "
        f"bond supply, {largest_gap('leisure_weight'):.1%} of the weight on leisure and "
        f"{max(largest_gap('limit_old'), largest_gap('limit_new')):.1%} of the borrowing limits. The published "
        "quintile shares do not reproduce, and the Gini index of earnings does so only roughly."
    )


def _welfare(cases: dict[str, Any]) -> str:
    path = cases["market 1"]["path"]
    return (
        "Welfare is the change in everyone's consumption that is worth as much as the crunch. With one-quarter debt it "
        f"is {path['first_quarter_welfare']['total']:+.1f}% in the first quarter alone, "
        f"{path['welfare']['total']:+.2f}% over the whole path and "
        f"{cases['market 1']['long_run_welfare']['total']:+.2f}% between steady states, where the paper has "
        f"{published.LONG_RUN_WELFARE['total'][0]:+.2f}%. The aggregate part is what the change in mean consumption "
        "explains; the distributional part is the rest, hours included."
    )


def _transfers(cases: dict[str, Any]) -> str:
    without, given = cases["market 1"]["path"], cases["transfers 1"]["path"]
    return (
        "Transfers go to the less productive and the unemployed, and move to their new level as the limit falls. With "
        f"one-quarter debt they take output's trough from {without['output_trough']:.2f}% to "
        f"{given['output_trough']:.2f}% (published: {published.OUTPUT_TROUGHS[True][0][0]:.1f}%), and the yield's from "
        f"{without['yield_trough']:.2f}% a year to {given['yield_trough']:.2f}% (published: about "
        f"{published.YIELD_TROUGHS[True][0][0]:.0f}%). The paper leaves open who is paid, whether the economy is "
        "calibrated again and whether the rise lasts. We pay the unemployed too, calibrate again and keep the rise."
    )

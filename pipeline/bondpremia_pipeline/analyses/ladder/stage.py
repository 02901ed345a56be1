"""Stage `ladder`: the bond-ladder model's yield curve and responses, with and without tax feedback."""

import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.models.ladder import ladder_model
from bondpremia_pipeline.analyses.ladder import tables
from bondpremia_pipeline.analyses.ladder.settings import LadderSettings
from bondpremia_pipeline.engine.job import Job


def run(job: Job) -> None:
    settings = job.section(LadderSettings)
    model, curves, responses, cautions = ladder_model(settings.length), {}, {}, []
    for case, tax_debt in (("without_feedback", 0.0), ("with_feedback", settings.tax_debt)):
        try:
            solution = tables.solved(model, settings.parameters | {"tax_debt": tax_debt}, warn=False)
        except SolutionError as error:
            raise SolutionError(f"The bond ladder cannot be solved with these ladder.parameters. {error}") from None
        curves[case] = tables.yield_moments(solution, settings.length)
        responses[case] = tables.responses(solution, settings.length, settings.horizon)
        cautions.append(solution.caution())
    summary = {
        "length": settings.length,
        "parameters": solution.parameters,
        "steady_state": tables.steady_state(solution),
        "caution": next(filter(None, cautions), None),
    }
    results = job.new_results("ladder")
    results.write_summary(summary)
    results.write("curve", pd.concat(curves, names=["case"]))
    results.write("responses", pd.concat(responses, names=["case"]))

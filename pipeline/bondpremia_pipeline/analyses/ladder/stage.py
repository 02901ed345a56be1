"""Stage `ladder`: the bond-ladder model's yield curve and responses, with and without tax feedback."""

import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.models.ladder import ladder_model
from bondpremia_pipeline.analyses.ladder import tables as results
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.files import write_frame, write_json


def run(job: Job) -> None:
    settings = job.settings.ladder
    model, curves, responses, cautions = ladder_model(settings.length), {}, {}, []
    for case, tax_debt in (("without_feedback", 0.0), ("with_feedback", settings.tax_debt)):
        try:
            solution = results.solved(model, settings.parameters | {"tax_debt": tax_debt}, warn=False)
        except SolutionError as error:
            raise SolutionError(f"The bond ladder cannot be solved with these ladder.parameters. {error}") from None
        curves[case] = results.yield_moments(solution, settings.length)
        responses[case] = results.responses(solution, settings.length, settings.horizon)
        cautions.append(solution.caution())
    summary = {
        "length": settings.length,
        "parameters": solution.parameters,
        "steady_state": results.steady_state(solution),
        "caution": next(filter(None, cautions), None),
    }
    write_json(job.output(results.SUMMARY), summary)
    write_frame(job.output(results.CURVE), pd.concat(curves, names=["case"]))
    write_frame(job.output(results.RESPONSES), pd.concat(responses, names=["case"]))

"""A result of the fiscal paper at its published mode, at our mode and over our posterior, stored in one table."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bondpremia.inference.bands import Results, posterior_bands, stacked
from bondpremia.models.fiscal.parameters import PARAMETERS
from bondpremia.parameters import resolve
from bondpremia.perturbation.language.model import Model
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate, load_estimate
from bondpremia_pipeline.store.files import read_frame, read_json, write_frame, write_json

log = logging.getLogger(__name__)

PUBLISHED_MODE = resolve(PARAMETERS)  # of every parameter, so that it overrides what a user has fixed


def published_form(estimate: Estimate) -> Model:
    """The model to solve at the published mode. Exact Calvo pricing has far too large a risk correction there."""
    return estimate.model if estimate.choices["pricing"] == "published" else estimate.model_with(pricing="published")


@dataclass(frozen=True)
class Store:
    """One stage's folder of results, as the stage writes it and its chapter reads it."""

    job: Job
    stage: str

    def fiscal_estimate(self) -> Estimate | None:
        """None for a user's own model, with a note of that as the stage's whole result."""
        estimate = load_estimate(self.job)
        if estimate.is_fiscal:
            return estimate
        note = "These results belong to the fiscal paper, and the model is your own."
        log.info("%s is skipped. %s", self.stage, note)
        self.write_summary({"skipped": note})
        return None

    def compare(
        self, estimate: Estimate, published: Results, ours: Results, drawn: Results | None = None
    ) -> dict[str, Any]:
        """Write each table with the columns `published_mode`, `mode` and those of `posterior_bands`, for which `drawn`
        stands in for `ours` if it is given. Returns what a summary says about the draws."""
        draws = estimate.draws(self.job.settings.results.draws)
        points = {"published_mode": published(PUBLISHED_MODE), "mode": ours(estimate.mode)}
        bands = posterior_bands(drawn or ours, draws, self.job.executor)
        for name, table in bands.tables.items():
            columns = {column: stacked(tables[name]).to_numpy() for column, tables in points.items()}
            self.write(name, pd.concat([pd.DataFrame(columns, table.index), table], axis=1))
        if bands.failures:
            log.warning("%d of %d draws could not be solved. %s", len(bands.failures), len(draws), bands.failures[0])
        reason = bands.failures[0] if bands.failures else None
        return {
            "pricing": estimate.choices["pricing"],
            "draws": len(draws),
            "failed": len(bands.failures),
            "why": reason,
        }

    def write(self, name: str, frame: pd.DataFrame) -> None:
        write_frame(self.job.output(self._path(f"{name}.csv")), frame)

    def write_summary(self, summary: dict[str, Any]) -> None:
        write_json(self.job.output(self._path("summary.json")), summary)

    def read(self, name: str, levels: int = 1) -> pd.DataFrame:
        return read_frame(self._stored(f"{name}.csv"), list(range(levels)))

    def summary(self) -> dict[str, Any] | None:
        """None if the stage was skipped."""
        summary = read_json(self._stored("summary.json"))
        return None if "skipped" in summary else summary

    def _path(self, file: str) -> str:
        return f"data/results/{self.stage}/{file}"

    def _stored(self, file: str) -> Path:
        return self.job.root / self._path(file)

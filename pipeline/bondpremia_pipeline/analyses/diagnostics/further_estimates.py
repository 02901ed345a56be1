"""What the stages `evidence` and `recovery` share: NUTS on another model, or on other data."""

import logging
from functools import partial

import xarray as xr

from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.samplers.convergence import Convergence
from bondpremia.inference.samplers.nuts import sample_nuts
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.engine.chains import run_chains
from bondpremia_pipeline.engine.job import Job

log = logging.getLogger(__name__)


def sample_again(job: Job, label: str, likelihood: Likelihood, mode: Mode, seed: int) -> xr.DataTree:
    """NUTS as `diagnostics.nuts` sets it."""
    options = job.section(DiagnosticsSettings).nuts.model_dump()
    return run_chains(job, label, partial(sample_nuts, likelihood, mode), options, seed)


def unconverged(label: str, chains: Convergence) -> str | None:
    """A warning, which is logged too, if the chains of `sample_again` have not converged."""
    if not chains.problems:
        return None
    cure = "Raise diagnostics.nuts.draws or diagnostics.nuts.target_accept, or use a longer profile."
    log.warning(warning := f"The chains {label} have not converged: {'; '.join(chains.problems)}. {cure}")
    return warning

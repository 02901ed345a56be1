"""What the stages `evidence`, `checks` and `recovery` share."""

import logging
from functools import partial

import numpy as np
import xarray as xr

from bondpremia.inference.likelihood.likelihood import Likelihood
from bondpremia.inference.mode import Mode
from bondpremia.inference.priors import JointPrior
from bondpremia.inference.samplers.convergence import Convergence
from bondpremia.inference.samplers.nuts import sample_nuts
from bondpremia_pipeline.analyses.diagnostics.settings import DiagnosticsSettings
from bondpremia_pipeline.engine.chains import run_chains
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.estimate import Estimate

log = logging.getLogger(__name__)

_AT_EDGE = 5  # posterior standard deviations between the mode and the samplers' centre, in their unbounded space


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


def typical_point(estimate: Estimate) -> tuple[dict[str, float], str]:
    """The mode and its name; or, where the mode is flat or on the edge of a prior, the samplers' centre."""
    mode, prior = estimate.search, JointPrior(estimate.model.priors)
    apart = np.abs(prior.unbounded(mode.parameters.to_numpy()) - mode.centre) / np.sqrt(np.diag(mode.covariance))
    if not mode.flat_directions and (apart < _AT_EDGE).all():
        return estimate.mode, "the posterior mode"
    return dict(zip(prior.names, prior.bounded(mode.centre).tolist(), strict=True)), "the centre of the posterior"

"""The parameters at which the model is examined."""

import numpy as np

from bondpremia.inference.priors import JointPrior
from bondpremia_pipeline.store.estimate import Estimate

_AT_EDGE = 5  # posterior standard deviations between the mode and the samplers' centre, in their unbounded space


def typical_point(estimate: Estimate) -> tuple[dict[str, float], str]:
    """The mode and its name; or, where the mode is flat or on the edge of a prior, the samplers' centre."""
    mode, prior = estimate.search, JointPrior(estimate.model.priors)
    apart = np.abs(prior.unbounded(mode.parameters.to_numpy()) - mode.centre) / np.sqrt(np.diag(mode.covariance))
    if not mode.flat_directions and (apart < _AT_EDGE).all():
        return estimate.mode, "the posterior mode"
    return dict(zip(prior.names, prior.bounded(mode.centre).tolist(), strict=True)), "the centre of the posterior"

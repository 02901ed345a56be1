"""What the data can say about each parameter, and how much of the prior has a solution at all."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from bondpremia.errors import InputError, SolutionError
from bondpremia.inference.likelihood.likelihood import Likelihood, Theta
from bondpremia.inference.likelihood.synthetic import synthetic_observables
from bondpremia.inference.priors import JointPrior
from bondpremia.parallel import map_chunks
from bondpremia.perturbation.first_order.diagnosis import ExplosiveError, IndeterminateError

OUTCOMES = ("determinate", "explosive", "indeterminate", "undefined")
_ROUNDING = 1e-7  # a score this small, by prior standard deviation or against the other scores, is zero
_ALIKE = 0.3  # a weaker correlation between two scores may be chance
_BATCH = 25


@dataclass(frozen=True)
class Identification:
    """What the data can say about each parameter.

    Attributes:
        table: By parameter: `identified`, if no change in it can be offset by changes in the others; `data_sd`, the
            standard error that the data alone would give it, or NaN if it is not identified; `collinearity`, the
            multiple correlation of its effect on the likelihood with those of all others; and `closest`, the parameter
            whose effect is most like its own, if any is much like it.
        rank: That of the Fisher information.
    """

    table: pd.DataFrame
    rank: int


def local_identification(
    likelihood: Likelihood, theta: Theta, samples: int = 500, seed: int = 0, executor: Executor | None = None
) -> Identification:
    """Test identification by the Fisher information of a sample with the data's length and gaps (Rothenberg 1971).

    The information is the variance of the exact score over artificial samples. A direction that leaves the observables'
    distribution unchanged has a score of zero in every sample, so the rank has no Monte Carlo error.

    Args:
        likelihood: The model and its data.
        theta: The point at which to test, as for `Likelihood`.
        samples: How many artificial samples; at least four for each parameter are taken.
        seed: For those samples.
        executor: Shares them among processes; by default this one does all.

    Returns:
        The verdict on each parameter.
    """
    likelihood.explain(theta)
    names, point = likelihood.names, likelihood.parameters(theta)
    batches = range(-(-max(samples, 4 * len(names)) // _BATCH))
    scores = np.vstack(list(map_chunks(partial(_scores, likelihood, point, seed), batches, executor, size=2)))
    size = np.sqrt((scores**2).mean(axis=0))
    matters = size * JointPrior(likelihood.model.priors).spread > _ROUNDING
    unit = np.divide(scores, size * np.sqrt(len(scores)), out=np.zeros_like(scores), where=matters)

    _, strengths, directions = np.linalg.svd(unit, full_matrices=False)
    informed = strengths > _ROUNDING
    identified = np.linalg.norm(directions[~informed], axis=0) < 1e-4
    inflation = ((directions[informed] / strengths[informed, None]) ** 2).sum(axis=0)
    inflation *= 1 - informed.sum() / len(scores)  # the inverse of a sample covariance is too large by this
    inflation = np.where(identified, np.maximum(inflation, 1), np.nan)

    likeness = np.abs(unit.T @ unit - np.diag(matters))
    table = {
        "identified": identified,
        "data_sd": np.sqrt(inflation) / np.where(matters, size, np.nan),
        "collinearity": np.where(matters & ~identified, 1, np.sqrt(1 - 1 / inflation)),
        "closest": [names[row.argmax()] if row.max() > _ALIKE else None for row in likeness],
    }
    return Identification(pd.DataFrame(table, pd.Index(names, name="parameter")), int(informed.sum()))


def _scores(likelihood: Likelihood, point: dict[str, float], seed: int, batches: Sequence[int]) -> list[np.ndarray]:
    return [
        likelihood._with_values(sample).value_and_gradient(point)[1]
        for batch in batches
        for sample in synthetic_observables(likelihood, point, np.random.default_rng([seed, batch]), _BATCH)
    ]


def contraction(likelihood: Likelihood, draws: pd.DataFrame) -> pd.DataFrame:
    """By parameter: the share of the prior's variance that is gone, and the mean's `shift` in prior sds."""
    prior, posterior = JointPrior(likelihood.model.priors), draws[likelihood.names]
    table = pd.DataFrame({"prior_sd": prior.spread, "posterior_sd": posterior.std()}).rename_axis("parameter")
    table["contraction"] = 1 - (table["posterior_sd"] / prior.spread) ** 2
    table["shift"] = (posterior.mean() - prior.centre) / prior.spread
    return table


def prior_outcomes(
    likelihood: Likelihood, draws: int = 5000, seed: int = 0, executor: Executor | None = None
) -> pd.Series:
    """The share of prior draws with each of `OUTCOMES`.

    `determinate` is a unique stable solution, `explosive` none, `indeterminate` many. An `undefined` draw lies
    outside a parameter's range or has no steady state.
    """
    points = list(JointPrior(likelihood.model.priors).draw(np.random.default_rng(seed), draws))
    counts = Counter(map_chunks(partial(_outcomes, likelihood), points, executor, size=500))
    return pd.Series({outcome: counts[outcome] / draws for outcome in OUTCOMES})


def _outcomes(likelihood: Likelihood, points: Sequence[np.ndarray]) -> list[str]:
    return [_outcome(likelihood, point) for point in points]


def _outcome(likelihood: Likelihood, point: np.ndarray) -> str:
    try:
        if likelihood(point) == -np.inf:
            likelihood.state_space(point)
    except ExplosiveError:
        return "explosive"
    except IndeterminateError:
        return "indeterminate"
    except (SolutionError, InputError):
        return "undefined"
    return "determinate"


def determinate_draws(likelihood: Likelihood, count: int, generator: np.random.Generator) -> pd.DataFrame:
    """Draws from the prior, given that the model has a likelihood there."""
    prior, kept, tried = JointPrior(likelihood.model.priors), list[np.ndarray](), 0
    while len(kept) < count:
        if tried > 500 * (len(kept) + 10):
            raise SolutionError(
                f"Only {len(kept)} of {tried:,} draws from the prior have a unique stable solution. "
                "Move the priors toward parameters that have one."
            )
        kept += [point for point in prior.draw(generator, 10) if likelihood(point) > -np.inf]
        tried += 10
    return pd.DataFrame(kept[:count], columns=likelihood.names)

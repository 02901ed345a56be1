"""Utilitarian welfare in consumption equivalents, split into an aggregate and a distributional part."""

from typing import NamedTuple

import numpy as np

from bondpremia.models.crunch.population import Population


class Welfare(NamedTuple):
    """A change in welfare, in percent of consumption. (1 + total) = (1 + aggregate) (1 + distributional).

    Attributes:
        total: The change in everyone's consumption that would change mean utility by as much.
        aggregate: The part that is due to mean consumption.
        distributional: The rest.
    """

    total: float
    aggregate: float
    distributional: float


def flows(population: Population) -> np.ndarray:
    """Mean utility of consumption, mean utility of leisure, and the utility of mean consumption."""
    economy, consumption = population.economy, population.consumption
    sigma, eta = economy.inputs.risk_aversion, economy.inputs.leisure_curvature
    return np.array(
        [
            population.mean(_utility(consumption, sigma)),
            economy.leisure_weight * population.mean(_utility(1 - population.hours, eta)),
            _utility(np.array(population.mean(consumption)), sigma),
        ]
    )


def welfare_change(before: np.ndarray, after: np.ndarray, sigma: float) -> Welfare:
    """The change in everyone's initial consumption that is worth as much as moving to the flows `after`."""
    total = _equivalent(before[0], after[0] + after[1] - before[1], sigma)
    aggregate = _equivalent(before[2], after[2], sigma)
    return Welfare(100 * (total - 1), 100 * (aggregate - 1), 100 * (total / aggregate - 1))


def discounted(path: np.ndarray, final: np.ndarray, beta: float) -> np.ndarray:
    """The average of flows by quarter, with weights (1 - beta) beta^(t-1) and the rest on the final steady state."""
    return (1 - beta) * beta ** np.arange(len(path)) @ path + beta ** len(path) * final


def _utility(amount: np.ndarray, curvature: float) -> np.ndarray:
    return np.log(amount) if curvature == 1 else amount ** (1 - curvature) / (1 - curvature)


def _equivalent(before: float, after: float, sigma: float) -> float:
    return float(np.exp(after - before) if sigma == 1 else (after / before) ** (1 / (1 - sigma)))

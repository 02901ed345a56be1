"""Which parameters take the mean premium from its value at one point, such as the paper's mode, to that at another."""

from collections.abc import Mapping
from functools import cache
from itertools import combinations
from math import comb

import pandas as pd

from bondpremia.models.fiscal.scenarios import mean_premium
from bondpremia.parameters import resolve
from bondpremia.perturbation.language.model import Model

BLOCKS = {
    "technology shock": ("rho_technology", "sigma_technology"),
    "other shocks": (
        *("rho_markup", "sigma_markup", "rho_spending", "sigma_spending", "sigma_rate"),
        *("rho_tax", "sigma_tax", "rho_transfer", "sigma_transfer"),
    ),
    "habits": ("habit", "habit_memory"),
    "price stickiness": ("calvo",),
    "monetary rule": ("rate_smoothing", "rate_output", "rate_inflation"),
    "fiscal rules": ("spending_output", "spending_debt", "tax_output", "tax_debt", "transfer_output", "transfer_debt"),
}
CALIBRATION = "calibration"  # the block of every other parameter


def block_changes(model: Model, start: Mapping[str, float], end: Mapping[str, float]) -> dict[str, dict[str, float]]:
    """For each block in which the points differ, the values at `end` that differ."""
    before, after = resolve(model.parameters, start), resolve(model.parameters, end)
    rest = tuple(name for name in after if not any(name in names for names in BLOCKS.values()))
    blocks = BLOCKS | {CALIBRATION: rest}
    changes = {block: {n: after[n] for n in names if after[n] != before[n]} for block, names in blocks.items()}
    return {block: values for block, values in changes.items() if values}


def premium_gap(model: Model, start: Mapping[str, float], end: Mapping[str, float]) -> pd.DataFrame:
    """Which blocks of parameters take the mean premium from its value at one point to that at another.

    Args:
        model: The fiscal model.
        start: The first point, such as the paper's mode, by name or symbol.
        end: The second point.

    Returns:
        Basis points, by block: the `premium` once it and those above it have moved, and its change `in_turn`; the
        change when it moves `alone`; and the `average` change over all orders of moving (the Shapley value). A figure
        that needs a mixture of the two points with no stable solution is NaN.
    """
    changes = block_changes(model, start, end)
    blocks = list(changes)

    @cache
    def premium(moved: frozenset[str]) -> float:
        return mean_premium(model, start, {name: value for block in moved for name, value in changes[block].items()})

    def effect(block: str, moved: tuple[str, ...]) -> float:
        return premium(frozenset([*moved, block])) - premium(frozenset(moved))

    def row(position: int, block: str) -> list[float]:
        others, above = [other for other in blocks if other != block], tuple(blocks[:position])
        groups = (group for size in range(len(blocks)) for group in combinations(others, size))
        average = sum(effect(block, group) / comb(len(others), len(group)) for group in groups) / len(blocks)
        return [premium(frozenset([*above, block])), effect(block, above), effect(block, ()), average]

    rows = [row(position, block) for position, block in enumerate(blocks)]
    return pd.DataFrame(rows, pd.Index(blocks, name="block"), ["premium", "in_turn", "alone", "average"], dtype=float)

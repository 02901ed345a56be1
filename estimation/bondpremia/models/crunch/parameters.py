"""What the user chooses: preferences, the bond, the calibration targets, the crunch and the grid."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bondpremia.errors import InputError, unknown_name
from bondpremia.models.crunch import published
from bondpremia.parameters import Parameter, by_name, resolve

READINGS = ("market", "face")
LONGEST_TIGHTENING = 400
_SETTLING = 120  # quarters that the default horizon leaves after the limit has stopped moving
_MOST_NODES = 3_000_000  # grid points times quarters: a path then takes 0.6 GB

PARAMETERS = (
    Parameter("duration", 1, "M", lower=1, upper=400),
    Parameter("tightening", 6, "G", lower=1, upper=LONGEST_TIGHTENING),
    Parameter("yield_old", 0.00625, "y_old", lower=-0.02, upper=0.05),
    Parameter("risk_aversion", 4, "sigma", lower=1, upper=10),
    Parameter("leisure_curvature", 1.8816, "eta", lower=0.5, upper=10),
    Parameter("bond_ratio", 1.6, lower=0.1, upper=10),
    Parameter("debt_old", 0.18, lower=0, upper=2),
    Parameter("debt_new", 0.08, lower=0, upper=2),
    Parameter("benefit_ratio", 0.4, lower=0.05, upper=1),
    Parameter("hours_worked", 0.4, lower=0.1, upper=0.8),
    Parameter("transfers_old", 0, lower=0, upper=0.5),
    Parameter("transfers_new", 0, lower=0, upper=0.5),
    Parameter("unemployed_tax", 1, lower=0, upper=1),
    Parameter("reset_decay", 0, lower=0, upper=1),
    Parameter("horizon", 200, "T", lower=20, upper=1000),
    Parameter("grid_points", 400, lower=50, upper=10_000),
    Parameter("grid_top", 80, lower=1, upper=10_000),
)

# The paper's symbols that the calibration solves for, and what a user sets to move each.
_CALIBRATED = {
    **dict.fromkeys(("beta", "discount_factor"), "y_old"),
    **dict.fromkeys(("gamma", "leisure_weight"), "hours_worked"),
    **dict.fromkeys(("phi", "phi_old", "limit_old"), "debt_old"),
    **dict.fromkeys(("phi_new", "limit_new", "y_new"), "debt_new"),
    **dict.fromkeys(("v", "benefit"), "benefit_ratio"),
    **dict.fromkeys(("B", "bonds"), "bond_ratio"),
    **dict.fromkeys(("rho", "decay"), "M"),
    "g_old": "transfers_old",
    "g_new": "transfers_new",
}


@dataclass(frozen=True)
class Inputs:
    reading: str
    duration: float  # quarters
    tightening: float  # quarters over which the limit moves
    yield_old: float  # a quarterly fraction
    risk_aversion: float
    leisure_curvature: float
    bond_ratio: float  # this and the debt targets are shares of annual output
    debt_old: float
    debt_new: float
    benefit_ratio: float  # this and the transfer targets are shares of quarterly output
    hours_worked: float  # mean hours of those who work
    transfers_old: float
    transfers_new: float
    unemployed_tax: float  # what the unemployed pay, as a share of what the employed pay
    reset_decay: int  # 1 re-sets the coupon's decay every quarter, so that duration stays constant
    horizon: int
    grid_points: int
    grid_top: float  # the grid's span above the limit, in the units of the targets

    @property
    def unit_value(self) -> float:
        """k: what one bond counts for in the targets."""
        return self.duration if self.reading == "market" else 1.0


def read_inputs(overrides: Mapping[str, Any] | None = None, reading: str = "market", transfers: bool = False) -> Inputs:
    if reading not in READINGS:
        raise unknown_name("reading", reading, READINGS)
    for name in (name for name in overrides or () if name in _CALIBRATED):
        raise InputError(f"'{name}' is not an input: the calibration solves for it. Set {_CALIBRATED[name]} instead.")
    given = by_name(PARAMETERS, {} if overrides is None else overrides)
    values: dict[str, Any] = resolve(PARAMETERS, given)
    implied: dict[str, float] = {"horizon": horizon_for(values["tightening"])}
    implied["grid_top"] = max(values["grid_top"], 50 * values["bond_ratio"])
    if reading == "face":
        for name in ("yield_old", "leisure_curvature"):
            implied[name] = float(np.interp(values["duration"], published.DURATIONS, published.PARAMETERS[name]))
    if transfers:
        implied |= published.TRANSFER_TARGETS
    values |= {name: value for name, value in implied.items() if name not in given}
    for name in ("reset_decay", "horizon", "grid_points"):
        if values[name] != int(values[name]):
            raise InputError(f"Parameter '{name}' is {values[name]:g}. Choose a whole number.")
        values[name] = int(values[name])
    if values["horizon"] <= values["tightening"]:
        raise InputError(
            f"The horizon of {values['horizon']} quarters ends before the tightening does. "
            f"Raise T to {horizon_for(values['tightening'])}, or leave it unset."
        )
    if values["horizon"] * values["grid_points"] > _MOST_NODES:
        raise InputError(f"grid_points times the horizon T may be at most {_MOST_NODES:,}. Lower one of them.")
    return Inputs(reading, **values)


def horizon_for(tightening: float) -> int:
    return max(200, math.ceil(tightening) + _SETTLING)

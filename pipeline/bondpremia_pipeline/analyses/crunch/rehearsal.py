"""A call of the kernels that this analysis needs."""

from bondpremia.models.crunch.calibration import calibrate


def rehearse() -> None:
    calibrate({"grid_points": 50})

"""Time the bond ladder on one thread: `scripts/run python benchmarks/ladder.py`."""

import resource
import sys

from threadpoolctl import threadpool_limits
from timing import cpu_seconds, duration, show

from bondpremia.models.ladder import ladder_model
from bondpremia.perturbation.solution import solve
from bondpremia_pipeline.analyses.ladder.tables import yield_moments

TARGETS = {40: (2.0, 1024), 120: None}  # seconds and megabytes


def from_scratch(length: int) -> None:
    """Equations, derivatives, the second-order solution and the yield curve's moments."""
    yield_moments(solve(ladder_model(length), order=2), length)


def main() -> None:
    show("Bond ladder at second order", "measured", "target")
    for length, target in TARGETS.items():
        seconds = cpu_seconds(lambda length=length: from_scratch(length), rounds=3 if target else 1)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        if target:
            show(f"{length} maturities, time", duration(seconds), duration(target[0]), met=seconds <= target[0])
            show(f"{length} maturities, peak memory", f"{peak:.0f} MB", f"{target[1]} MB", met=peak <= target[1])
        else:
            show(f"{length} maturities, time", duration(seconds))
            show(f"{length} maturities, peak memory", f"{peak:.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

"""Time the credit-crunch model on one thread: `scripts/run python benchmarks/crunch.py`.

It needs one more package: `scripts/run uv pip install --constraint constraints.txt --group benchmark`.
"""

import resource
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from timeit import repeat

import numpy as np
from threadpoolctl import threadpool_limits

from bondpremia.models.crunch.calibration import calibrate
from bondpremia.models.crunch.transition import transition


def seconds(work, times=3):
    return min(repeat(work, timer=time.process_time, number=1, repeat=times))


def show(label, value, target=""):
    print(f"{label:<58}{value:>10}   {target}")


def time_stage():
    from bondpremia_pipeline.analyses.crunch.stage import run
    from bondpremia_pipeline.engine.job import Job
    from bondpremia_pipeline.settings.schema import Settings

    with tempfile.TemporaryDirectory() as folder:
        taken = seconds(lambda: run(Job(Settings(), Path(folder), Path(folder))), 1)
    show("stage", f"{taken:.1f} s", "at most 45 s")
    show("peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB", "at most 1 GB")


def compare(duration):
    from crunch_sequence_jacobian import Rival

    calibration = calibrate({"duration": duration})
    rival, path = Rival(calibration), transition(calibration)
    output, bond_yield = rival.transition()
    np.testing.assert_allclose(output, path.output_path, atol=1e-3)
    np.testing.assert_allclose(bond_yield, path.yield_path, atol=1e-3)
    ours, theirs = np.min([[seconds(f, 1) for f in (solver(calibration), rival.transition)] for _ in range(5)], axis=0)
    show(f"sequence-jacobian, duration {duration}, same paths", f"{theirs:.2f} s", f"ours {ours:.3f} s")
    show("  times as fast", f"{theirs / ours:.1f}", "at least 5")


def solver(calibration):
    return lambda: transition(calibration).output_path


def main():
    calibration = calibrate()
    solver(calibration)()
    small = seconds(calibrate), seconds(solver(calibration))
    show("calibration, both steady states, 400 points", f"{small[0]:.3f} s", "at most 0.7 s")
    show("transition with its aggregates, 200 quarters", f"{small[1]:.3f} s", "at most 0.7 s")
    path = transition(calibration)
    details = seconds(lambda: (path.inequality, path.by_wealth, path.welfare()), 1)
    show("its inequality, quintiles and welfare", f"{details:.3f} s")
    time_stage()
    if find_spec("sequence_jacobian"):
        for duration in (1, 3):
            compare(duration)
    else:
        print("sequence-jacobian is not installed: add `--group benchmark` to compare with it.")
    fine = {"grid_points": 4000}
    large = seconds(lambda: calibrate(fine), 1), seconds(solver(calibrate(fine)), 1)
    for label, before, after in zip(("calibration", "transition"), small, large, strict=True):
        show(f"{label}, 4,000 points", f"{after:.2f} s", f"{after / before:.1f} times as long; about 10")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

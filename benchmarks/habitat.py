"""Time the preferred-habitat model on one thread: `scripts/run python benchmarks/habitat.py [FOLDER]`.

FOLDER is a working folder in which the stage `regressions` has run; the default is the present one.
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import repeat

from threadpoolctl import threadpool_limits

from bondpremia.models.habitat.calibration import calibrate
from bondpremia.models.habitat.solve import solve
from bondpremia_pipeline.analyses.habitat.stage import run
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.settings.schema import Settings
from bondpremia_pipeline.store.files import read_json
from bondpremia_pipeline.store.paths import results


def seconds(work: Callable[[], object], times: int) -> float:
    return min(repeat(work, timer=time.process_time, number=1, repeat=times))


def main(root: Path) -> None:
    for case, target in (("rigid", 0.2), ("general", 1)):
        print(f"{case} equilibrium: {seconds(partial(solve, calibrate(case)), 6):.3f} s (at most {target} s)")
    if not (root / results("regressions")).is_dir():
        sys.exit(f"To time the stage, first run `bondpremia run regressions --dir {root}`.")
    with tempfile.TemporaryDirectory() as staging:
        taken = seconds(partial(run, Job(Settings(), root, Path(staging))), 1)
        fitted = "skipped" not in read_json(Path(staging, results("habitat"), "summary.json"))["fit"]
    print(f"stage, {'with' if fitted else 'without'} the fit: {taken:.1f} s (at most 60 s)")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"peak memory: {peak:.0f} MB (at most 1 GB)")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))

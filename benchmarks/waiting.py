"""How long a user waits: `scripts/run python benchmarks/waiting.py`.

Each figure is a fresh process. Kernels go into an empty cache of their own, so your cache stays as it is.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import observables, show

COMMAND = str(Path(sys.executable).with_name("bondpremia"))
# Between them these reach every kernel of the project.
KERNELS = {
    "likelihood and gradient": "bp.Likelihood(bp.fiscal_model(), data).value_and_gradient({})",
    "its entry for samplers": "from bondpremia.inference.likelihood.c_entry import exported; exported()",
    "third order, bonds, simulation": "bp.solve(bp.fiscal_model(), order=3).simulate([[0.0] * 6])",
    "credit crunch": "from bondpremia.models.crunch import calibration, transition; "
    "transition.transition(calibration.calibrate())",
    "preferred habitat": "from bondpremia.models.habitat import calibration, simulation, solve; "
    "simulation.simulated_slopes(solve.solve(calibration.calibrate('general')), [2, 5], 10, 0)",
}


def waited(command: list[str], cache: Path) -> tuple[float, float]:
    """Seconds on the clock and on the CPU."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    clock, cpu = time.perf_counter(), used()
    subprocess.run(command, env=os.environ | {"BONDPREMIA_CACHE": str(cache)}, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - clock, used() - cpu


def report(label: str, clock: float, cpu: float, target: float | None = None) -> None:
    limit = f"{target:g} s" if target else ""
    show(label, f"{clock:.2f} s", f"{cpu:.2f} s", limit, met=clock <= target if target else None)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        cache, file = Path(name) / "cache", Path(name) / "observables.csv"
        observables()[0].to_csv(file)
        show("", "clock", "CPU", "target")
        start = f"import bondpremia as bp, pandas as pd; data = pd.read_csv({str(file)!r}); "
        clock = cpu = 0.0
        for label, code in KERNELS.items():
            cold, warm = (waited([sys.executable, "-c", start + code], cache) for _ in range(2))
            report(f"compiling: {label}", cold[0] - warm[0], cold[1] - warm[1])
            clock, cpu = clock + cold[0] - warm[0], cpu + cold[1] - warm[1]
        report("compiling, in all", clock, cpu, 60)
        for label, arguments, target in (
            ("bondpremia loglik", ["loglik", str(file)], 3),
            ("bondpremia loglik --gradient", ["loglik", str(file), "--gradient"], 3),
            ("bondpremia --help", ["--help"], 0.5),
        ):
            report(label, *sorted(waited([COMMAND, *arguments], cache) for _ in range(3))[1], target)


if __name__ == "__main__":
    main()

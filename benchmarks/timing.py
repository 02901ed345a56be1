"""What the speed benchmarks share: a timer, a table's row, and data to estimate on."""

import time
from collections.abc import Callable
from pathlib import Path
from timeit import repeat

import numpy as np
import pandas as pd

import bondpremia as bp
from bondpremia_pipeline.reader.tables import US_OBSERVABLES, read_observables

US_DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "derived" / "observables_1971_2007.csv"


def cpu_seconds(work: Callable[[], object], number: int = 1, rounds: int = 5, at_least: float = 4) -> float:
    """The least time a call, over `rounds` of `number` calls, after one call that loads the kernels.

    More rounds follow until `at_least` so many seconds have passed: a shared machine has slow spells.
    """
    work()
    times = repeat(work, timer=time.process_time, number=number, repeat=rounds)
    while sum(times) < at_least:
        times += repeat(work, timer=time.process_time, number=number, repeat=1)
    return min(times) / number


def duration(seconds: float) -> str:
    unit, size = next((pair for pair in (("s", 1), ("ms", 1e-3)) if seconds >= pair[1] / 10), ("us", 1e-6))
    return f"{seconds / size:.3g} {unit}"


def show(label: str, *cells: str, met: bool | None = None) -> None:
    verdict = {None: "", True: "met", False: "MISSED"}[None if met is None else bool(met)]
    print(f"{label:<52}{''.join(f'{cell:>13}' for cell in cells)}  {verdict}", flush=True)


def simulated_observables(quarters: int) -> pd.DataFrame:
    solution = bp.solve(bp.fiscal_model())
    paths = solution.simulate(np.random.default_rng(0).standard_normal((200 + quarters, 6))) - solution.mean()
    in_percent = paths[list(US_OBSERVABLES)].iloc[200:] * [100, 1, 1, 100, 100, 100]
    return in_percent.set_axis(pd.period_range("1971Q1", periods=quarters, freq="Q", name="quarter"))


def observables(path: Path | None = None) -> tuple[pd.DataFrame, str]:
    """The file's, or else the US data if they are beside the checkout, or else 148 simulated quarters."""
    if path or US_DATA.is_file():
        return read_observables(path or US_DATA), (path or US_DATA).name
    return simulated_observables(148), "simulated data"

"""How time and memory grow with the job: `scripts/run python benchmarks/growth.py`.

`needed` is the growth of the arithmetic itself. Memory is the peak that Python and NumPy allocate during the call.
"""

import tracemalloc
from collections.abc import Callable

import numpy as np
import pandas as pd
from economies import economies
from threadpoolctl import threadpool_limits
from timing import cpu_seconds, duration, show, simulated_observables

import bondpremia as bp

type Work = Callable[[], object]
SLACK = 1.5  # for timing noise, and for a large job that leaves the processor's cache


def peak_megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def compare(label: str, small: Work, large: Work, needed: float, number: int = 1, rounds: int = 3) -> None:
    before, after = cpu_seconds(small, number, 3 * rounds), cpu_seconds(large, number, rounds)
    cells = duration(before), duration(after), f"{after / before:.1f}", f"{needed:.0f}"
    show(label, *cells, met=after <= SLACK * needed * before)


def compare_memory(small: Work, large: Work, kept: float = 0.0) -> None:
    """Flat, but for the megabytes of results that the large job must keep, and a copy of them."""
    before, after = peak_megabytes(small), peak_megabytes(large)
    cells = f"{before:.1f} MB", f"{after:.1f} MB", f"{after / before:.1f}", "flat"
    show("  peak memory", *cells, met=after <= 1.1 * before + 2 * kept)


def at_defaults(model: bp.Model, data: pd.DataFrame, gradient: bool = False) -> Work:
    likelihood = bp.Likelihood(model, data)
    point = np.array([model.defaults[name] for name in likelihood.names])
    return lambda: (likelihood.value_and_gradient if gradient else likelihood)(point)


def main() -> None:
    model, data = bp.fiscal_model(), simulated_observables(1480)
    solution = bp.solve(model, order=3)
    show("", "small", "large", "ratio", "needed")
    for label, gradient in (("likelihood", False), ("with the gradient", True)):
        short, long = (at_defaults(model, data[:quarters], gradient) for quarters in (148, 1480))
        compare(f"{label}, 148 and 1,480 quarters", short, long, 10, 20)

    draws = pd.DataFrame({"habit": np.linspace(0.8, 0.85, 500)})
    few, many = (lambda n=n: bp.premium_density(model, draws[:n]) for n in (50, 500))
    compare("premium density, 50 and 500 draws", few, many, 10, rounds=1)
    compare_memory(few, many, kept=len(draws) * 163 * 8 / 1e6)

    process = solution.process()
    short, long = (lambda n=n: process.simulated_moments(n, seed=0) for n in (100_000, 1_000_000))
    compare("simulated moments, 100,000 and 1,000,000 periods", short, long, 10, rounds=1)
    compare_memory(short, long)

    compare("yield curve, 40 and 400 maturities", *(lambda n=n: solution.yield_curve(n) for n in (40, 400)), 10)

    one, four = economies(1), economies(4)
    np.testing.assert_allclose(at_defaults(four, data[:148])(), at_defaults(model, data[:148])(), rtol=0, atol=1e-6)
    for label, gradient in (("likelihood", False), ("with the gradient", True)):
        compare(f"{label}, 10 and 40 states", *(at_defaults(m, data[:148], gradient) for m in (one, four)), 4**3, 10)
    for order in (2, 3):
        # Each of four times as many rules has (46/16)^order times the terms, and each term is a sum over the states.
        small, large = (lambda m=m, order=order: bp.solve(m, order=order, warn=False) for m in (one, four))
        compare(f"solution at order {order}, 10 and 40 states", small, large, 16 * (46 / 16) ** order, rounds=1)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

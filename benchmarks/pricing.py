"""Bonds priced at a draw, and a large third-order solution: `scripts/run python benchmarks/pricing.py`.

It uses nothing that commit 86be333 lacks, so that whole_run.py can time that commit with it too.
"""

import time
from timeit import repeat

import numpy as np
import pandas as pd
from economies import economies
from threadpoolctl import threadpool_limits

import bondpremia as bp

DRAWS = 200


def main() -> None:
    model, large, draws = bp.fiscal_model(), economies(4), pd.DataFrame({"habit": np.linspace(0.8, 0.85, DRAWS)})
    work = {
        "a draw priced": (lambda: bp.premium_density(model, draws), DRAWS),
        "third order with 40 states": (lambda: bp.solve(large, order=3, warn=False), 1),
    }
    for label, (call, count) in work.items():
        seconds = min(repeat(call, timer=time.process_time, number=1, repeat=8)) / count
        print(f"{label:<52}{1000 * seconds:>10.1f} ms")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()

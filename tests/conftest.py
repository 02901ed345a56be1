import os
from pathlib import Path

for variable in (
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "BONDPREMIA_OFFLINE",
    "DVC_NO_ANALYTICS",
):
    os.environ[variable] = "1"

import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402
from hypothesis.internal import constants_ast  # noqa: E402
from hypothesis.internal.conjecture import providers  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.register_profile("search", deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever modules are loaded, so examples would vary with the order of tests.
providers._get_local_constants = constants_ast.Constants

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def mirror():
    folder = CHECKOUT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the third-party data in ../shared/data")
    return folder


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run `bondpremia ARGUMENTS` in this process; returns its exit code, standard output and standard error."""
    from bondpremia_pipeline.cli import main

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["bondpremia", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def reference():
    import pandas as pd

    return lambda name, **options: pd.read_csv(CHECKOUT / "tests" / "reference" / f"{name}.csv", **options)


@pytest.fixture(scope="session")
def fiscal():
    """The fiscal model by pricing form. Sharing it saves deriving its tapes again."""
    import bondpremia as bp

    return {pricing: bp.fiscal_model(pricing) for pricing in ("published", "calvo")}


@pytest.fixture(scope="session")
def us_observables(mirror):
    import pandas as pd

    return pd.read_csv(mirror / "derived" / "observables_1971_2007.csv", index_col="quarter")


@pytest.fixture(scope="session")
def simulated_observables(fiscal):
    """Sixty quarters from the fiscal model at the published mode: data for tests that need no mirror."""
    import numpy as np
    import pandas as pd

    import bondpremia as bp

    solution = bp.solve(fiscal["published"])
    paths = solution.simulate(np.random.default_rng(1).standard_normal((160, 6))).iloc[100:] - solution.mean()
    names = ["consumption", "inflation", "short_rate", "spending", "tax", "transfers"]
    frame = paths[names] * [100, 1, 1, 100, 100, 100]
    return frame.set_axis(pd.period_range("1990Q1", periods=60, freq="Q", name="quarter"))

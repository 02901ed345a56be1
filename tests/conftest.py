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

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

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

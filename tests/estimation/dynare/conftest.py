import pytest

from bondpremia.dynare.study import read_study

AR = """var y; varexo e; parameters rho;
rho = 0.5;
model; y = rho*y(-1) + e; end;
shocks; var e; stderr 0.1; end;
"""


@pytest.fixture
def read(tmp_path):
    """Read `text` as the file m.mod. `<AR>` in it stands for the four lines of an autoregression."""

    def study(text, **arguments):
        (tmp_path / "m.mod").write_bytes(text if isinstance(text, bytes) else text.replace("<AR>", AR).encode())
        return read_study(tmp_path / "m.mod", **arguments)

    return study

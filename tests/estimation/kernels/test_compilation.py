import numpy as np
import pytest

from bondpremia import BondpremiaWarning
from bondpremia.kernels.compilation import kernel


def total(values):
    return values.sum()


def test_a_kernel_is_cached_and_a_damaged_one_compiled_again(tmp_path, monkeypatch):
    monkeypatch.setenv("BONDPREMIA_CACHE", str(tmp_path))

    def cache_hits():
        compiled = kernel(total)
        assert compiled(np.arange(4.0)) == 6
        return sum(compiled.stats.cache_hits.values())

    assert [cache_hits(), cache_hits()] == [0, 1]
    (stored,) = (tmp_path / "kernels").iterdir()
    stored.write_bytes(stored.read_bytes()[:-40] + bytes(40))
    assert [cache_hits(), cache_hits()] == [0, 1]


def test_a_cache_that_cannot_be_written_costs_only_a_warning(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("BONDPREMIA_CACHE", str(tmp_path / "file"))
    with pytest.warns(BondpremiaWarning, match="Set BONDPREMIA_CACHE"):
        assert kernel(total)(np.arange(4.0)) == 6

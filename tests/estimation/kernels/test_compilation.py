import os
import shutil
import subprocess
import sys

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


NESTED = """
import numpy as np
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import eliminate

@kernel
def short(a, b):
    return eliminate(a, b)

@kernel
def outer(a, b):
    return b[0, 0] if short(a, b) else np.nan
"""


def test_a_stored_kernel_brings_the_kernels_that_it_calls(tmp_path):
    """Each process is new, and the second finds no file but the caller's."""
    (tmp_path / "nested.py").write_text(NESTED)
    call = "from nested import *; print(outer(2 * np.eye(4), np.ones((4, 4))), len(outer.stats.cache_hits))"
    environment = os.environ | {"BONDPREMIA_CACHE": str(tmp_path)}
    for hits in (0, 1):
        done = subprocess.run(
            [sys.executable, "-c", call], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.stdout.split() == ["-0.5", str(hits)], done.stderr
        for stored in (tmp_path / "kernels").iterdir():
            if not stored.name.startswith("outer"):
                stored.unlink()


ZERO = f"0 * {'sin(' * 160}x{')' * 160}"  # too long to be inlined
DIAMOND = f"""
from math import sin
from bondpremia.kernels.compilation import kernel

@kernel
def leaf(x):
    return x + {ZERO}

@kernel
def middle(x):
    return leaf(x) + 1 + {ZERO}

@kernel
def left(x):
    return middle(x)

@kernel
def right(x):
    return -2 * middle(x)

@kernel
def both(x):
    return left(x) + right(x)
"""


def test_kernels_that_two_processes_compiled_at_once_can_be_called_together(tmp_path):
    """Numbered in turn, `middle` would have one name in both, though each calls a `leaf` of its own."""
    (tmp_path / "diamond.py").write_text(DIAMOND)

    def call(name, cache):
        program = [sys.executable, "-c", f"from diamond import *; print({name}(6.0))"]
        environment = os.environ | {"BONDPREMIA_CACHE": str(tmp_path / cache)}
        done = subprocess.run(program, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return float(done.stdout)

    assert [call("left", "one"), call("leaf", "other"), call("right", "other")] == [7, 6, -14]
    shutil.copytree(tmp_path / "other", tmp_path / "one", dirs_exist_ok=True)
    assert [call("both", "one"), call("both", "one")] == [-7, -7]

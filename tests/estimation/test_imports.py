import subprocess
import sys
from importlib.metadata import version

import pytest

import bondpremia as bp
from bondpremia import imports


@pytest.fixture
def reached(tmp_path, monkeypatch):
    """The files, as folder/stem, that a module with the given text depends on."""
    package = tmp_path / "study"
    (package / "inner").mkdir(parents=True)
    for name, text in {"__init__": "from . import far", "far": "", "near": "", "inner/__init__": ""}.items():
        (package / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(imports, "PACKAGES", ("bondpremia", "study"))

    def files(text):
        (package / "inner/stage.py").write_text(text)
        imports._file_of.cache_clear()
        imports._imported_by.cache_clear()
        return {f"{path.parent.name}/{path.stem}" for path in imports.source_files("study.inner.stage")}

    return files


@pytest.mark.parametrize("text", ["from .. import near", "from ..near import x", "def f():\n import study.near"])
def test_imports_are_followed_but_not_a_package_that_gathers_others(reached, text):
    assert reached(text) == {"inner/stage", "inner/__init__", "study/near"}


@pytest.mark.parametrize(
    "text",
    [
        "import bondpremia as bp\nx = [bp.Prior(1).mean]",
        "import bondpremia\nbondpremia.Prior",
        "import bondpremia.errors\nbondpremia.Prior",
        "from bondpremia import Prior as P",
    ],
)
def test_a_public_name_leads_to_its_home_alone(reached, text):
    library = {"bondpremia/__init__", "bondpremia/parameters", "bondpremia/errors"}
    assert reached(text) == {"inner/stage", "inner/__init__"} | library


@pytest.mark.parametrize("text", ["import bondpremia as bp\ngetattr(bp, name)", "from bondpremia import *"])
def test_an_unknown_name_leads_everywhere(reached, text):
    assert reached(text) >= {"samplers/nuts", "habitat/solve"}


def test_versions_are_the_installed_ones():
    versions = dict(imports.package_versions())
    assert versions.pop("bondpremia") == bp.__version__
    assert versions == {name: version(name) for name in versions}


def test_importing_is_lazy():
    code = "import sys, bondpremia.imports as i; i.package_versions(); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

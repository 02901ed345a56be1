"""The manual's examples parse, its reference is complete, and its links hold. .ci/run runs the examples."""

import dataclasses
import inspect
import re
import runpy
import typing
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from types import SimpleNamespace

import pytest
import typer
import yaml
from markdown.extensions.toc import slugify

import bondpremia as bp
from bondpremia import regressions
from bondpremia.errors import InputError
from bondpremia.models.crunch.parameters import PARAMETERS as CRUNCH
from bondpremia.models.fiscal.parameters import PARAMETERS as FISCAL
from bondpremia.models.habitat.calibration import PARAMETERS as HABITAT
from bondpremia.models.ladder import PARAMETERS as LADDER
from bondpremia_pipeline.cli import app
from bondpremia_pipeline.cli.options import assignments
from bondpremia_pipeline.engine.analysis import analyses
from bondpremia_pipeline.engine.plan import stage_named
from bondpremia_pipeline.settings.loading import load_settings

ROOT = Path(__file__).resolve().parents[1]
examples = SimpleNamespace(**runpy.run_path(ROOT / "scripts/run_examples.py"))
every_page = pytest.mark.parametrize(
    "page", [*examples.PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: str(page.relative_to(ROOT))
)


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose(page):
    return re.sub(r"^```.*?^```$", "", read(page), flags=re.DOTALL | re.MULTILINE)


def parse(words, empty_folder):
    """Raise if a command has an unknown option, stage or setting, or names a script that is not there."""
    match words:
        case ["bondpremia", name, *arguments] if not name.startswith("-"):
            given = typer.main.get_command(app).commands[name].make_context(name, arguments).params
            for stage in given.get("stages") or ():
                stage_named(stage)
            if name in ("run", "calibrate-sampler"):
                load_settings(empty_folder, assignments(given["pairs"]))
        case ["dvc", *arguments]:
            from dvc.cli import parse_args

            parse_args(arguments)
        case ["dask", name, *arguments]:
            resolve_name(f"distributed.cli.dask_{name}:main").make_context(name, arguments)
        case ["python", script, *arguments] if script.endswith(".py"):
            source = read(script)
            assert [word for word in arguments if word.startswith("--") and f'"{word}"' not in source] == []


@every_page
def test_every_block_is_fenced_and_parses(page, tmp_path):
    blocks = list(examples.blocks(page))
    assert 2 * len(blocks) == len(re.findall(r"^\s*```", read(page), re.MULTILINE))
    assert re.findall(r"\n\n {4}\S.*", prose(page)) == []
    for block in blocks:
        assert block.title or block.language in examples.LANGUAGES, f"line {block.line}"
        if block.language == "python":
            compile(block.text, page, "exec")
        elif block.language == "yaml":
            examples.load_as_settings(block.text)
        for words, _ in examples.commands(block) if block.language == "sh" else ():
            parse(words, tmp_path)
            is_run = words[0] in ("bondpremia", "mkdir", "cd") or page not in examples.PAGES
            assert is_run or examples.reason_not_to_run(words), words


@pytest.mark.parametrize("line", ["bondpremia run --sett a=1", "bondpremia run --set seeed=1", "bondpremia run nutz"])
def test_a_wrong_command_does_not_parse(line, tmp_path):
    with pytest.raises(Exception, match=r"sett|seeed|nutz"):
        parse(line.split(), tmp_path)


@pytest.mark.parametrize(
    ("last_block", "failure"),
    [
        ("python\nassert Path('saved.txt').read_text() == 'kept\\n' and 'bondpremia' in Path('out').read_text()", None),
        ("python\nPath('absent').read_text()", "FileNotFoundError"),
        ("sh\nbondpremia ladder --set I=1", InputError.__name__),
        ("sh\nmake", "NOT_RUN"),
        ("yaml\nseeed: 1", "seeed"),
    ],
)
def test_a_page_runs_in_order_and_its_failures_are_reported(tmp_path, last_block, failure):
    first = ["python\nfrom pathlib import Path", 'text title="saved.txt"\nkept', "sh\nbondpremia --version > out"]
    page = tmp_path / "page.md"
    page.write_text("".join(f"```{block}\n```\n" for block in (*first, last_block)))
    (tmp_path / "start").mkdir()
    found = examples.run_page(page, tmp_path / "start", tmp_path / "copy")
    assert found is None if failure is None else found.startswith("page.md, line 10:") and failure in found


@every_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            assert anchor in [slugify(h, "-") for h in re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)], path


@pytest.fixture(scope="module")
def reference():
    """Each function and class in docs/reference, with the members that are shown of it."""
    text = "".join(map(read, ROOT.glob("docs/reference/*.md")))
    entries = re.findall(r"^::: (\S+)\n(?: +options: (.*))?", text, re.MULTILINE)
    return {resolve_name(name): (yaml.safe_load(options) or {}).get("members", []) for name, options in entries}


def test_the_reference_has_every_public_name(reference):
    released = yaml.safe_load(read("tests/released/interface_0_1_0.json"))["names"]
    public = [f"{module.__name__}:{name}" for module in (bp, regressions) for name in module.__all__]
    public += [name for name in released if "." not in name.partition(":")[2]]
    assert [name for name in public if resolve_name(name) not in reference] == []


def test_the_reference_gives_all_parameters_and_results(reference):
    for owner, members in reference.items():
        for each in (owner, *(getattr(owner, name) for name in members)):
            text, parameters, result = each.__doc__ or "", [], None
            with suppress(TypeError, ValueError):  # a property or an exception has no signature
                signature = inspect.signature(each)
                parameters, result = list(signature.parameters), signature.return_annotation
            parameters = [name for name in parameters if name != "self" and not name.startswith("_")]
            assert text.strip(), each
            assert [name for name in parameters if not re.search(rf"^ +{name}: \S", text, re.MULTILINE)] == [], each
            if inspect.isfunction(each) and result is not None:
                assert "Returns:" in text or not parameters, each
                for kind in (result, *typing.get_args(result)):
                    is_ours = inspect.isclass(kind) and kind.__module__.startswith("bondpremia")
                    assert not (is_ours and dataclasses.is_dataclass(kind)) or kind in reference, each


@pytest.mark.parametrize(
    ("page", "parameters"), [("model", FISCAL), ("habitat", HABITAT), ("crunch", CRUNCH), ("ladder", LADDER)]
)
def test_a_model_page_lists_its_parameters_and_the_glossary_defines_its_symbols(page, parameters):
    text = read(f"docs/{page}.md")
    assert [q.name for q in parameters if f"`{q.name}`" not in text] == []
    section = next(part for part in read("docs/glossary.md").split("\n### ")[1:] if f"({page}.md#" in part)
    defined = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", section))))
    equations = " ".join(block.text for block in examples.blocks(ROOT / f"docs/{page}.md") if block.language == "text")
    used = {*re.findall(r"[A-Za-z]\w*\b(?<!_)", equations), *(q.symbol for q in parameters if q.symbol)}
    assert used - defined - {"exp", "log", "max"} == set()


def test_the_page_on_settings_has_every_analysis_and_stage():
    names = [name for key, analysis in analyses().items() for name in (key, *(s.name for s in analysis.stages))]
    assert [name for name in names if f"`{name}`" not in read("docs/settings.md")] == []


def test_the_citation_is_of_this_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == bp.__version__

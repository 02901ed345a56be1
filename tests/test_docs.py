import re

import pytest

import bondpremia as bp


@pytest.mark.parametrize("page", ["library", "results"])
def test_the_examples_run(checkout, simulated_observables, tmp_path, monkeypatch, page):
    (tmp_path / "data/processed").mkdir(parents=True)
    simulated_observables.to_csv(tmp_path / "data/processed/observables.csv")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", (checkout / f"docs/{page}.md").read_text(), re.DOTALL)), names)
    assert names["solution"].order == 3
    assert names["likelihood"]({}) > 0


def test_every_public_name_exists_and_is_documented(checkout):
    page = (checkout / "docs/library.md").read_text()
    assert [name for name in bp.__all__ if not (getattr(bp, name) and re.search(rf"[.`]{name}\b", page))] == []


def test_links_lead_somewhere(checkout):
    for page in (checkout / "README.md", checkout / "data/README.md", *checkout.glob("docs/*.md")):
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

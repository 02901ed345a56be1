"""The whole pipeline in the quick profile, and its report in a browser."""

import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

from bondpremia_pipeline.engine.plan import planned
from bondpremia_pipeline.settings.loading import load_settings

SCENARIO = "=1+1 <img src=x> $\\input{../x}$"

# The report forbids scripts, so the page that measures it holds it in a frame.
PROBE = """<body><iframe src="index.html" style="width: %dpx; height: 800px; border: 0"></iframe><pre></pre><script>
onload = () => {
  const frame = frames[0], page = frame.document, all = selector => [...page.querySelectorAll(selector)];
  document.querySelector("pre").textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: all("img").length,
    drawn: all("figure img").filter(image => image.naturalWidth > 0).length,
    captions: all("figcaption").filter(caption => caption.firstChild.textContent.length > 30).length,
    deadLinks: all("a").filter(link => !page.getElementById(link.getAttribute("href").slice(1))).length,
    requests: frame.performance.getEntriesByType("resource").length,
  });
};
</script>"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, checkout):
    """On the mirror where there is one, and else on embedded data."""
    folder = tmp_path_factory.mktemp("report")
    params = {
        "profile": "quick",
        "data": {"mirror": str(checkout.parent / "shared" / "data")},
        "metropolis": {"draws": 400, "tune": 400},
        "results": {"scenarios": {SCENARIO: {"habit": 0.7}}},
    }
    (folder / "params.yaml").write_text(json.dumps(params))
    program = Path(sys.executable).with_name("bondpremia")
    run = subprocess.run([program, "run", "--dir", folder], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert not re.search(r"Traceback|\w+Warning", run.stderr), run.stderr
    return folder


@pytest.fixture(scope="module")
def html(folder):
    return re.sub(r"base64,[^\"]+", "", (folder / "reports/index.html").read_text(encoding="utf-8"))


def test_a_second_run_has_nothing_to_do(folder, cli):
    code, _, err = cli("run", "--dir", folder)
    assert (code, err.count(": up to date")) == (0, len(planned(load_settings(folder))) - 1)


def test_metrics(folder):
    metrics = json.loads((folder / "reports/metrics.json").read_text())
    premium = metrics["premium_bp"]
    assert premium["q05"] < {"mirror": 32.9, "embedded": 26.8}[metrics["source"]] < premium["q95"]
    for sampler in ("nuts", "metropolis"):
        assert min(metrics[sampler][name] for name in ("max_rhat", "min_ess", "seconds")) > 0
    for pricing in ("published", "calvo"):
        estimates = [metrics["log_evidence"][pricing][name] for name in ("laplace", "harmonic_mean", "bridge")]
        assert max(estimates) - min(estimates) < 2


def test_the_page_opens_with_warnings_and_findings(folder, html):
    metrics = json.loads((folder / "reports/metrics.json").read_text())
    opening = html[: html.index("<nav")]
    assert f"The mean premium is {metrics['premium_bp']['mean']:.1f} basis points" in html
    assert f"<b>{metrics['premium_bp']['mean']:.0f}</b> basis points" in opening and "<img" in opening
    assert "Do not rely on this run yet" in opening and "Metropolis has not converged" in html
    assert len(re.sub("<[^>]*>", " ", opening[opening.index("<header") :]).split()) <= 200
    assert ("embedded stand-ins" in opening) == (metrics["source"] == "embedded")
    assert not re.search(r"\b(nan|None(?! of)|inf)\b", re.sub("<style>.*</style>", "", html, flags=re.DOTALL))


def test_the_scorecard_follows_from_the_results(folder):
    scores = pd.read_csv(folder / "reports/tables/scorecard.csv", index_col="claim")
    assert scores["paper"].nunique() == 4
    assert scores.loc[["The mean premium", "At its mode: the mean premium, in bp"], "holds"].to_list() == ["no", "yes"]
    assert scores["holds"].filter(like="Longer debt softens").to_list() == ["no"]


def test_each_table_and_figure_is_also_a_file(folder, html):
    for kind, suffixes in (("figure", ("png", "pdf")), ("table", ("csv", "tex"))):
        names = re.findall(f'id="{kind}-(\\w+)"', html)
        written = sorted(path.name for path in (folder / "reports" / f"{kind}s").iterdir())
        assert written == sorted(f"{name}.{suffix}" for name in names for suffix in suffixes)
    estimates = pd.read_csv(folder / "reports/tables/estimates.csv", index_col="parameter")
    assert estimates.loc["habit", "paper: mode"] == 0.83


def test_a_scenarios_name_stays_text(folder, html):
    assert SCENARIO in unescape(html)
    assert "<img src=x" not in html
    tables = {s: "".join(p.read_text() for p in folder.glob(f"reports/tables/*.{s}")) for s in ("csv", "tex")}
    assert tables["csv"].count(SCENARIO) == tables["csv"].count(f"'{SCENARIO}") > 0
    assert "\\input" not in tables["tex"]


@pytest.mark.parametrize("width", [360, 1200])
def test_in_a_browser(folder, html, tmp_path, width):
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    shutil.copy(folder / "reports/index.html", tmp_path)  # alone: the page needs no other file
    (tmp_path / "probe.html").write_text(PROBE % width)
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
        *("--disable-component-update", "--disable-sync", "--allow-file-access-from-files", "--dump-dom"),
        f"--user-data-dir={tmp_path / 'profile'}",
        *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
    ]
    dump = subprocess.run([browser, *flags, (tmp_path / "probe.html").as_uri()], capture_output=True, timeout=120)
    figures = html.count("<figure")
    assert json.loads(re.search(rb"<pre>(.*?)</pre>", dump.stdout)[1]) == {
        **{"images": figures, "drawn": figures, "captions": figures},
        **{"overflow": 0, "deadLinks": 0, "requests": 0},
    }

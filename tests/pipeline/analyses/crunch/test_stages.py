"""The credit-crunch stage, its settings, and the chapter that is built from what it stores."""

import pytest
from pydantic import ValidationError
from pytest import approx

from bondpremia.errors import BondpremiaError
from bondpremia_pipeline.analyses.crunch.chapter import chapter
from bondpremia_pipeline.analyses.crunch.settings import CrunchSettings
from bondpremia_pipeline.analyses.crunch.stage import run
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.report.blocks import Caution, Figure, Table
from bondpremia_pipeline.report.tables import as_text
from bondpremia_pipeline.settings.schema import Settings


def job_in(folder, **settings):
    return Job(Settings(crunch=CrunchSettings(grid_points=100, **settings)), folder, folder)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    job = job_in(tmp_path_factory.mktemp("crunch"), durations=[2, 20], tightening=5.4, parameters={"y_old": 0.00625})
    run(job)
    return chapter(job)


def blocks(chapter, kind):
    return [block for block in chapter.blocks if isinstance(block, kind)]


def test_the_headline_is_contradicted(written):
    troughs = [written.metrics["crunch"][f"duration_{m}"]["output_trough"] for m in (1, 2, 3)]
    assert troughs == sorted(troughs, reverse=True)
    assert "does not soften" in written.findings[0] and f"{troughs[2]:.2f}%" in written.findings[0]


def test_the_papers_tables_stand_beside_ours(written):
    titles = " ".join(table.title for table in blocks(written, Table))
    assert all(f"Table {number})" in titles for number in range(1, 6))
    assert all(as_text(table).rows for table in blocks(written, Table))
    frames = {table.name: table.frame.sort_index() for table in blocks(written, Table)}
    tax = frames["crunch_steady_states"].loc["tax"].iloc[:, :6]
    assert tax.loc["face"].tolist() == approx(tax.loc["published"].tolist(), abs=0.001)
    assert frames["crunch_distribution"].loc[("wealth", "survey"), "highest"] == 81.7


def test_the_papers_figures_are_drawn(written):
    figures = blocks(written, Figure)
    assert all(any(f"Figure {number})" in block.title for block in figures) for number in range(1, 8))
    assert all(axes.get_xlabel() for block in figures for axes in block.figure.axes)
    output = next(block for block in figures if block.name == "crunch_aggregates").figure.axes[0].lines[0].get_ydata()
    assert output[:2] == approx([0, written.metrics["crunch"]["duration_1"]["output_trough"]])


def test_the_reader_is_told_what_is_unusual(written):
    cautions = " ".join(block.text for block in blocks(written, Caution))
    for expected in ("yield_old = 0.00625", "Duration 20 is left out", "tightening is 6 quarters", "only 100 points"):
        assert expected in cautions


def test_an_infeasible_main_case_stops_the_stage(tmp_path):
    with pytest.raises(BondpremiaError, match=r"duration 1.*G=5 or more.*crunch\.tightening"):
        run(job_in(tmp_path, tightening=3))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters": {"G": 8}}, "use crunch.tightening"),
        ({"parameters": {"debt_new": -1}}, "from 0 to 2"),
        ({"durations": [0.5]}, "greater than or equal to 1"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(ValidationError, match=message):
        CrunchSettings(**settings)

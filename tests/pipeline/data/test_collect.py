"""Which source the `fetch` stage takes, and when it keeps what it has."""

import pandas as pd
import pytest

from bondpremia.errors import InputError
from bondpremia_pipeline.store import processed
from bondpremia_pipeline.store.snapshot import open_snapshot


def source(root):
    return open_snapshot(root).manifest.source


def test_auto_takes_snapshot_then_mirror_then_live_then_embedded(run, root, server, made_up, raw, monkeypatch):
    assert "USING EMBEDDED DATA" in run("fetch")
    embedded = raw()
    assert source(root) == "embedded" and server.asked == []

    monkeypatch.delenv("BONDPREMIA_OFFLINE")
    server.faults["PCECC96"] = server.faults["bea"] = [lambda handler, _: handler.reply(b"", 404)] * 2
    log = run("fetch")
    assert "status 404" in log and "USING EMBEDDED DATA" in log and source(root) == "embedded"
    assert raw().keys() == embedded.keys()

    assert "EMBEDDED" not in run("fetch")
    assert source(root) == "live" and not (root / "data/raw/embedded").exists()
    live = raw()
    server.asked.clear()
    run("fetch", mirror=made_up)
    assert raw() == live

    run("fetch", source="embedded", mirror=made_up)
    assert source(root) == "embedded"
    run("fetch", mirror=made_up)
    assert source(root) == "mirror" and server.asked == []


def test_a_mirror_is_relative_to_the_working_folder_and_read_again_only_on_a_refresh(run, root, own_mirror, raw):
    run("fetch", mirror="../mirror")
    before = raw()
    with (own_mirror / "fred/GDP.csv").open("a") as gdp:
        gdp.write("2010-01-01,123\n")
    run("fetch", source="mirror", mirror="../mirror")
    assert raw() == before
    assert "GDP: 1 new" in run("fetch", mirror="../mirror", refresh=True)

    with pytest.raises(InputError, match="is not a folder"):  # real data never give way to the embedded
        run("fetch", mirror="gone", refresh=True)
    assert source(root) == "mirror"


def test_a_missing_series_is_named(run, own_mirror, raw):
    (own_mirror / "fred/W780RC1Q027SBEA.csv").unlink()
    with pytest.raises(InputError, match=r"lacks series .*W780RC1Q027SBEA"):
        run("fetch", mirror=own_mirror)
    assert not raw()


def test_a_changed_unit_and_a_short_series_are_warned_of(run, own_mirror):
    path = own_mirror / "fred/A957RC1Q027SBEA.csv"
    (1000 * pd.read_csv(path, index_col=0)[:100]).to_csv(path)
    log = run("fetch", mirror=own_mirror)
    assert "budget identity fails" in log and "A957RC1Q027SBEA ends early" in log
    with pytest.raises(InputError, match=r"1968Q2 to 1992Q4 \(A957RC1Q027SBEA ends early\)"):
        run("observables")


@pytest.mark.parametrize(("name", "content"), [("fred/GDP.csv", "x"), ("manifest.json", "{"), ("manifest.json", None)])
def test_a_damaged_snapshot_is_replaced_only_on_request(run, root, made_up, raw, name, content):
    run("fetch", mirror=made_up)
    path = root / "data/raw" / name
    path.write_text(content) if content else path.unlink()
    damaged = raw()
    with pytest.raises(InputError, match=f"{name} is missing or was changed.*--refresh"):
        run("fetch", mirror=made_up)
    assert raw() == damaged
    run("fetch", mirror=made_up, refresh=True)
    assert open_snapshot(root).is_intact("fred/GDP.csv")


@pytest.mark.parametrize("location", ["mine.csv", "data/raw/mine.csv"])
def test_changes_to_an_own_file_reach_the_observables(run, root, raw, location):
    run("fetch", "observables")
    frame = processed.load_observables(root)
    for scale in (1, 2):
        (scale * frame).to_csv(root / location)
        assert "EMBEDDED" not in run("fetch", "observables", observables=location)
        pd.testing.assert_frame_equal(processed.load_observables(root), scale * frame)
    before = raw()
    run("fetch", observables=location)
    assert raw() == before
    run("fetch", "observables")
    pd.testing.assert_frame_equal(processed.load_observables(root), frame)
    assert (root / location).exists()


def test_an_own_file_must_exist_be_sound_and_not_be_an_output(run, root):
    (root / "bad.csv").write_text("date,surprise\n2001-01-31,much\n")
    for data, message in [
        ({"yield_curve": "nowhere.csv"}, "data.yield_curve names .*nowhere.csv, which is not a file"),
        ({"surprises": "bad.csv"}, "bad.csv, line 2: 'much'"),
        ({"observables": processed.OBSERVABLES}, "which a run writes anew"),
    ]:
        with pytest.raises(InputError, match=message):
            run("fetch", **data)

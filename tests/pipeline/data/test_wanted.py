"""A source is asked only for what the run uses, and a snapshot grows without mixing vintages."""

import numpy as np
import pandas as pd
import pytest

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.data.quarterly import quarterly_series
from bondpremia_pipeline.engine.plan import wanted_files
from bondpremia_pipeline.settings.loading import load_settings
from bondpremia_pipeline.store.snapshot import open_snapshot

THREE = ["PCECC96", "PCECTPI", "FEDFUNDS"]
SMALL = Wanted(frozenset(map(catalogue.fred_file, THREE)), frozenset(catalogue.CURVES))


def test_the_stages_decide_what_is_wanted(root):
    def wanted(*names, **given):
        return wanted_files(load_settings(root, given), names)

    assert wanted() == wanted("fetch") == wanted("observables", "yields")
    assert (wanted().needed, wanted().all) == (set(catalogue.REQUIRED_FILES), set(catalogue.MIRROR_FILES))
    assert wanted("mode").all == set(catalogue.SERIES_FILES)
    assert wanted("regressions").all == set(catalogue.MIRROR_FILES) - set(catalogue.SERIES_FILES)
    assert not wanted(model="mine.py", analyses="premium", **{"data.observables": "mine.csv"}).all


def test_nothing_is_downloaded_that_is_not_used(run, root, server):
    run("fetch", source="live", wanted=Wanted())
    assert server.asked == []
    (root / "curve.csv").write_text("date,1,5\n2001-01-30,4,5\n2001-01-31,4.5,5.5\n")
    run("fetch", source="live", yield_curve="curve.csv", wanted=SMALL)
    assert set(server.asked) == set(THREE)


@pytest.mark.parametrize("source", ["live", "mirror"])
def test_a_larger_run_completes_the_snapshot_unless_the_accounts_were_revised(
    run, root, server, own_mirror, raw, source
):
    larger = Wanted(
        SMALL.needed | {"fred/GDP.csv"}, SMALL.optional | {catalogue.KIM_WRIGHT, catalogue.NAKAMURA_STEINSSON_UPDATE}
    )
    data = {"source": source, "mirror": own_mirror, "wanted": larger}
    run("fetch", **data | {"wanted": SMALL})
    small, path = raw(), own_mirror / "fred/PCECTPI.csv"
    assert len(small) == 5
    original = path.read_bytes()
    path.write_bytes(server.files["PCECTPI"] + b"2010-01-01,123\n")
    server.files["PCECTPI"] = path.read_bytes()
    with pytest.raises(InputError, match=r"lacks fred/GDP.csv.*revised fred/PCECTPI.csv.*--refresh"):
        run("fetch", **data)
    assert raw() == small

    path.write_bytes(original)
    server.files["PCECTPI"] = original
    assert "Added to the snapshot" in run("fetch", **data)
    whole = raw()
    assert len(whole) == 7
    assert all(whole[path] == content for path, content in small.items() if path.name != "manifest.json")
    server.asked.clear()
    run("fetch", **data)
    assert server.asked == []
    run("fetch", refresh=True, **data | {"wanted": SMALL})
    assert raw() == whole


@pytest.mark.parametrize("source", ["mirror", "embedded"])
def test_series_come_by_quarter(run, root, made_up, source):
    run("fetch", source=source, mirror=made_up, wanted=SMALL)
    frame = quarterly_series(open_snapshot(root), [*THREE, "GDP"])
    assert frame[THREE].notna().all(axis=None) and frame.GDP.isna().all()
    monthly = pd.read_csv(made_up / "fred/FEDFUNDS.csv").FEDFUNDS
    np.testing.assert_allclose(frame.FEDFUNDS.iloc[0], monthly[:3].mean() if source == "mirror" else 2.82)

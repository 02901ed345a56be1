import hashlib

import pandas as pd
import pytest

from bondpremia.errors import InputError
from bondpremia_pipeline.store import processed
from bondpremia_pipeline.store.snapshot import open_snapshot


def not_found(handler, body):
    handler.reply(b"", 404)


def rows(body, kept):
    header, *lines = body.splitlines(keepends=True)
    return header + b"".join(lines[kept])


def test_a_download_is_recorded_and_gives_what_a_mirror_of_it_gives(run, root, server, made_up):
    server.files["GDP"] = server.files["GDP"].replace(b"observation_date", b"DATE") + b"2010-01-01,.\n"
    server.faults["COE"] = [lambda h, _: h.reply(b"", 503)]
    run("fetch", "observables", "yields", source="live")
    manifest, live = open_snapshot(root).manifest, processed.load_observables(root)
    entry = manifest.files["fred/GDP.csv"]
    assert (manifest.source, manifest.warnings, len(manifest.files)) == ("live", [], 38)
    assert (entry.origin, entry.first, entry.last) == (f"{server.address}/fred?id=GDP", "1968-01-01", "2009-10-01")
    assert entry.sha256 == hashlib.sha256(server.files["GDP"]).hexdigest()
    assert processed.load_surprises(root, "bauer_swanson").tolist() == [0.75, -0.125]
    assert processed.load_surprises(root).tolist() == [0.01, -0.02]
    assert processed.load_term_premia(root).adrian_crump_moench.dropna().tolist() == [1.5, 2.5]

    assert "is kept in" in run("fetch", "observables", source="mirror", mirror=made_up)
    pd.testing.assert_frame_equal(processed.load_observables(root), live)
    assert (root / ".bondpremia/last-download/fred/GDP.csv").read_bytes() == server.files["GDP"]


def test_a_failed_refresh_leaves_the_snapshot_whole(run, server, raw):
    run("fetch", source="live", retries=0)
    before = raw()
    server.files["GDP"] = server.files["GDP"] + b"2010-01-01,123\n"  # a new vintage, which must not get in alone
    for series, fault, cause in [
        ("PCECC96", not_found, "PCECC96.*status 404"),
        ("PCECC96", lambda h, _: h.reply(b"<html>Sorry</html>"), "PCECC96.*web page"),
        ("PCECC96", lambda h, _: h.reply(b"Service unavailable\n"), "PCECC96.*did not send what was asked for"),
        ("PCECC96", lambda h, _: h.reply(server.files["COE"]), "no column 'PCECC96'.*'COE'"),
        ("PCECC96", lambda h, body: h.reply(body + b"2010-01-01,tbd\n"), "line 170: 'tbd'"),
        ("PCECC96", lambda h, body: h.reply(rows(body, slice(-1))), "PCECC96 ends early: on 2009-07-01"),
        ("PCECC96", lambda h, body: h.reply(rows(body, slice(40, None))), "PCECC96 starts late: on 1978-01-01"),
        ("CNP16OV", not_found, "CNP16OV.*status 404"),
    ]:
        server.faults[series] = [fault]
        with pytest.raises(InputError, match=f"{cause}.*The snapshot is unchanged"):
            run("fetch", refresh=True, retries=0)
        assert raw() == before


def test_a_refresh_says_what_was_revised(run, root, server, raw):
    run("fetch", source="live")
    before = raw()
    assert "nothing was revised" in run("fetch", refresh=True)
    assert raw() == before

    header, first, *rest = server.files["GDP"].splitlines(keepends=True)
    revised = b"1968-01-01,%.3f\n" % (float(first[11:]) + 2.5)
    server.files["GDP"] = b"".join([header, revised, *rest, b"2010-01-01,123\n"])
    server.asked.clear()
    run("fetch", source="live")
    assert raw() == before and server.asked == []
    change = "GDP: 1 revised, by at most 2.5 (1968-01-01); 1 new."
    assert change in run("fetch", refresh=True)
    assert open_snapshot(root).manifest.revisions == [change]


def test_a_release_during_the_download_is_not_mixed_in(run, server, raw):
    server.faults["GDP"] = [lambda h, body: h.reply(rows(body, slice(-1)))]
    with pytest.raises(InputError, match="two vintages"):
        run("fetch", source="live")
    assert not raw()


def test_a_first_download_refuses_a_series_that_ends_within_the_sample(run, server, raw):
    server.files["COE"] = rows(server.files["COE"], slice(100))
    with pytest.raises(InputError, match="COE ends early: on 1992-10-01, where most series reach 2009Q4"):
        run("fetch", source="live")
    assert not raw()


def test_optional_files_may_fail_and_a_late_sample_is_not_blamed_on_the_download(run, root, server):
    server.faults["GS10"], server.faults["feds200628"] = [not_found], [not_found]
    with pytest.raises(InputError, match="outside the range of the live data, 1968Q2 to 2009Q4"):
        run("fetch", "observables", source="live", others={"sample": {"end": "2030Q1"}})
    assert "There is no yield curve" in run("observables", "yields")
    assert processed.load_moment_series(root).slope.isna().all()
    assert "GS10 is left out" in processed.load_observables_summary(root)["warnings"][0]

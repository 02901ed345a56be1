from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.inference.bands import posterior_bands, posterior_summary


def results(point):
    if (x := point["x"]) < 0:
        raise bp.SolutionError(f"No solution at {x:g}.")
    table = pd.DataFrame([[x, -x], [x if x <= 20 else np.nan, np.nan]], ["a", "b"], ["p", "q"])
    return {"table": table, "series": pd.Series({"twice": 2 * x})}


def test_bands_are_quantiles_and_count_what_is_missing():
    draws = pd.DataFrame({"x": np.arange(-2, 101)})
    bands = posterior_bands(results, draws)
    assert bands.failures == ["No solution at -2.", "No solution at -1."]
    assert bands.tables["series"].loc["twice"].to_dict() == {
        "mean": 100,
        "q05": 10,
        "median": 100,
        "q95": 190,
        "draws": 101,
    }
    expected = [[50, 5, 50, 95, 101], [-50, -95, -50, -5, 101], [10, 1, 10, 19, 21], [np.nan] * 4 + [0]]
    np.testing.assert_allclose(bands.tables["table"].loc[[("a", "p"), ("a", "q"), ("b", "p"), ("b", "q")]], expected)
    with ThreadPoolExecutor(2) as executor:
        assert posterior_bands(results, draws, executor).tables["table"].equals(bands.tables["table"])


def test_the_summary_of_a_frame_and_of_a_series():
    draws = pd.DataFrame({"x": np.arange(101.0), "mean": np.nan})
    summary = posterior_summary(draws["x"])
    assert list(summary.items()) == [("mean", 50), ("q05", 5), ("median", 50), ("q95", 95)]
    pd.testing.assert_series_equal(posterior_summary(draws).loc["x"], summary)
    assert posterior_summary(draws).loc["mean"].isna().all()


def test_no_usable_draw_is_an_error():
    with pytest.raises(bp.SolutionError, match="None of the 2 draws"):
        posterior_bands(results, pd.DataFrame({"x": [-1, -2]}))
    with pytest.raises(bp.InputError, match="no draws"):
        posterior_bands(results, pd.DataFrame({"x": []}))

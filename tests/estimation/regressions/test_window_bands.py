import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from bondpremia.regressions.window_bands import fixed_b, simulated_band


def test_the_band_covers_where_the_normal_one_does_not():
    """Sixty months of overlapping annual returns, simulated and fitted here by other means."""
    band, generator, ratios = simulated_band(60, 18, 12, 0.95), np.random.default_rng(1), []
    for _ in range(500):
        x = lfilter([1], [1, -0.95], generator.normal(size=260))[200:]
        y = np.convolve(generator.normal(size=71), np.ones(12), "valid")
        fit = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HAC", cov_kwds={"maxlags": 18, "use_correction": False})
        ratios.append(abs(fit.tvalues[1]))
    assert np.mean(np.array(ratios) < band.critical) == pytest.approx(0.95, abs=0.03)
    assert (band.coverage, band.normal_coverage) == pytest.approx((0.95, 0.64), abs=0.03)


def test_without_overlap_or_persistence_the_band_is_nearly_normal():
    band = simulated_band(500, 0, 1, 0)
    assert fixed_b(0, 500) <= band.critical < 2.1
    assert band.critical_at(np.array([500]))[0] == pytest.approx(band.critical)
    assert band.critical_at(np.array([250]))[0] > band.critical

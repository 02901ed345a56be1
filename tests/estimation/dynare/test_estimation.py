"""A file's priors, starting values and data."""

import math

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.stats
import xlwt

import bondpremia as bp

VALUES = np.array([1.0, 2.0, np.nan, 4.0, 8.0])
QUARTERS = pd.period_range("1990Q2", periods=5, freq="Q", name="quarter")


@pytest.mark.parametrize(
    ("fields", "start", "prior"),
    [
        ("BETA_PDF, 0.6, 0.1", 0.6, bp.Prior("beta", 0.6, 0.1)),
        ("0.3, 0.1, 0.9, beta_pdf, 0.6, 0.1", 0.3, bp.Prior("beta", 0.6, 0.1, bounds=(0.1, 0.9))),
        ("0.3, , , beta_pdf, 0, 0.3, -1, 1, 0.2", 0.3, bp.Prior("beta", 0, 0.3, (-1, 1))),
        ("inv_gamma2_pdf, rho/2, inf", 0.25, bp.Prior("inverse_gamma2", 0.25, math.inf)),
        ("uniform_pdf, , , 0, 0.6", 0.3, bp.Prior("uniform", 0.3, 0.6 / math.sqrt(12))),
        ("0.1, 0, 0.6", 0.1, bp.Prior("uniform", 0.3, 0.6 / math.sqrt(12))),
        ("0.1", 0.1, None),
    ],
)
def test_priors_and_starting_values(read, fields, start, prior):
    study = read(f"<AR>estimated_params; rho, {fields}; end; estimation;")
    assert (study.model.defaults["rho"], study.model.priors.get("rho")) == (start, prior)
    assert any("held fixed: rho" in note for note in study.notes) == (prior is None)


def test_which_values_are_the_defaults(read, tmp_path):
    text = "<AR>estimated_params; rho, beta_pdf, 0.6, 0.1; stderr e, gamma_pdf, 0.2, 0.1; end;"
    scipy.io.savemat(tmp_path / "old.mat", {"xparam1": [0.4, 0.8]})
    scipy.io.savemat(tmp_path / "new.mat", {"xparam1": [0.7, 0.3], "parameter_names": np.array(["rho", "e"], object)})
    for ending, values in {
        "stoch_simul;": [0.5, 0.1],
        "estimation;": [0.6, 0.2],
        "estimated_params_init(use_calibration); rho, 0.9; end; estimation;": [0.9, 0.1],
        "estimation(mode_file=old);": [0.8, 0.4],
        "estimation(mode_file='new.mat');": [0.7, 0.3],
    }.items():
        assert list(read(text + ending).model.defaults.values()) == values
    with pytest.raises(bp.InputError, match="line 5: The mode file `absent` is missing"):
        read(text + "estimation(mode_file=absent);")


def test_a_parameter_that_does_not_follow_an_estimated_one_is_named(read):
    assert (
        "do not follow them: b." in read("<AR>parameters b; b = 2*rho; estimated_params; rho, 0.5, 0, 1; end;").notes[0]
    )


def test_the_likelihood_is_in_the_model_s_own_units(read, tmp_path):
    (tmp_path / "d.m").write_text("y = [0.1; -0.2];")
    study = read("<AR>varobs y; shocks; var y; stderr 0.3; end; estimation(datafile=d);")
    covariance = 0.01 / 0.75 * np.array([[1, 0.5], [0.5, 1]]) + 0.09 * np.eye(2)
    expected = scipy.stats.multivariate_normal(cov=covariance).logpdf([0.1, -0.2])
    assert bp.Likelihood(study.model, study.observables())({}) == pytest.approx(expected)


@pytest.mark.parametrize("ending", ["m", "mat", "csv", "xls", "xlsx"])
def test_every_format_of_data(read, tmp_path, ending):
    path, frame, options = tmp_path / f"d.{ending}", pd.DataFrame({"x": 0, "y": VALUES}, QUARTERS.astype(str)), ""
    if ending == "m":
        path.write_text("% data\nboth = [0 1\n0 2\n0 NaN; 0, 4\n0 8];\ny = both(:, 2);")
    elif ending == "mat":
        scipy.io.savemat(path, {"y": VALUES})
    elif ending == "csv":
        frame.to_csv(path)
    elif ending == "xlsx":
        frame.to_excel(path, sheet_name="US data", startrow=2, startcol=1)
        options = ", xls_sheet='US data', xls_range=B3:D8"
    else:
        book = xlwt.Workbook()
        book.add_sheet("first")
        sheet, options = book.add_sheet("second"), ", xls_sheet=second"
        for row, cell in enumerate(["y", 1, 2, "", 4, 8]):
            sheet.write(row, 0, cell)
        book.save(path)
    study = read(f"<AR>varobs y; estimation(datafile=d, first_obs=2, nobs=3{options});")
    index = QUARTERS[1:4] if ending in ("csv", "xlsx") else pd.RangeIndex(3)
    pd.testing.assert_frame_equal(study.observables(), pd.DataFrame({"y": VALUES[1:4]}, index))
    assert study.data_file == path


@pytest.mark.parametrize(
    ("options", "expected"),
    [("loglinear", np.log(VALUES)), ("loglinear, logdata", VALUES), ("prefilter=1", VALUES - 3.75)],
)
def test_the_options_apply_to_other_data_too(read, options, expected):
    study = read(f"<AR>varobs y; estimation({options});")
    assert study.observables() is None
    np.testing.assert_allclose(study.prepared(pd.DataFrame({"y": VALUES}))["y"], expected)


def test_a_blank_line_in_a_single_column_is_missing_and_dates_may_stand_anywhere(read, tmp_path):
    study = read("<AR>varobs y; estimation(datafile=d);")
    (tmp_path / "d.csv").write_text("y\n1\n2\n\n4\n8\n")
    np.testing.assert_array_equal(study.observables()["y"], VALUES)
    (tmp_path / "d.csv").write_text("y,date\n1,1990-04-01\n\n2,1990-07-01\n")
    assert study.observables().index.equals(QUARTERS[:2])


def test_another_sample(read, tmp_path):
    scipy.io.savemat(tmp_path / "d.mat", {"y": VALUES})
    study = read("<AR>varobs y; estimation(datafile=d, first_obs=2, nobs=3);")
    dated = study.with_sample(first_quarter="1990Q2")
    assert dated.observables().index.equals(QUARTERS[1:4])
    assert dated.with_sample(start="1990Q2").observables().index.equals(QUARTERS[:4])
    assert dated.with_sample(end="1991Q2").observables().index.equals(QUARTERS[1:])
    with pytest.raises(bp.InputError, match=r"sample\.first_quarter"):
        study.with_sample(start="1990Q2").observables()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("other.csv", "", "data file `d` is missing"),
        ("d.csv", "x\n1\n", "no columns named 'y'"),
        ("d.csv", "y\n1\nabc\n", "row 3: 'y' is `abc`"),
        ("d.csv", ",y\n1990Q1,1\n1990Q3,2\n", "`1990Q3` follows 1990Q1"),
        ("d.csv", "y\n1\n", "rows 1 to 2, but the data have 1"),
        ("d.m", "\ny = xlsread('x');", "d.m, line 2: .*no code is run"),
        ("d.mat", "not one", "d.mat cannot be read"),
        ("d.xlsx", "not one", "d.xlsx cannot be read"),
    ],
)
def test_bad_data_are_an_error_only_when_they_are_asked_for(read, tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    study = read("<AR>varobs y; estimation(datafile=d, nobs=2);")
    with pytest.raises(bp.InputError, match=message):
        study.observables()

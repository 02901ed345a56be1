"""From text to statements: macros, MATLAB lines, errors and limits."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import bondpremia as bp
from bondpremia.dynare.reading.macros import expanded
from bondpremia.dynare.reading.source import Folder

fuzzer = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "fuzz_dynare.py"))


def expand(folder, text):
    (folder / "m.mod").write_text(text)
    return expanded(folder / "m.mod", Folder(folder))


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("-2^2 + 7/2", "-0.5"),
        ("6:-2.5:-2", "[6, 3.5, 1, -1.5]"),
        ("[1:3]", "[[1, 2, 3]]"),
        ('"US" in ["EA", "US"] && !(1 > 2)', "true"),
        ('"abcdef"[2:4] + (string) (3 + 4)', "bcd7"),
        ("([1, 2] | [2, 3]) - ([1, 5] & [1])", "[2, 3]"),
        ("[(j, i + 1) for (i, j) in (1:2)^2 when i < j]", "[(2, 2)]"),
        ("[i in 1:5 when mod(i, 2) == 0]", "[2, 4]"),
        ('length([1, 2]) + sum([1, 2]) + (real) "0.5"', "5.5"),
        ("defined(nothing) || isreal(true)", "false"),
    ],
)
def test_macro_expressions(tmp_path, expression, text):
    assert expand(tmp_path, f"@{{{expression}}}").text == text


def test_macro_directives_keep_each_line_s_origin(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/one.inc").write_text("\n@{f(c)}")
    source = expand(
        tmp_path,
        """// --+ options: -Dn=2 +--
@#includepath "parts"
@# define f(x) = x + \\\\
   "_" + (string) n // a comment
@#for c in ["a", "b", "c"] when c != "b"
  @#ifndef n
    never
  @#elseif c == "a"
    @#include "one.inc"
  @#else
    last
  @#endif
@#endfor""",
    )
    lines = [(line.strip(), str(place)) for line, place in zip(source.text.split("\n"), source.places, strict=True)]
    assert lines[2:] == [("a_2", "one.inc, line 2"), ("last", "m.mod, line 11")]


@pytest.mark.parametrize(
    ("lines", "value"),
    [
        ("x = 0.2; w = x + ...\n 0.1;\nrho = w;", 0.3),
        ("A = [1 -2\n 3 - 1, 4]; b = A'*inv(A)\\[1; 0];\nrho = A(2, 1)/10 + 0*b(2);", 0.2),
        ("A = zeros(2); A(2, :) = [0.1 0.4]; s.x = max(A(:));\nrho = s.x;", 0.4),
        ("v = 1./(1:4);\nrho = mean(v(v < 0.4 & v > 0.3));", 1 / 3),
        ("flag = 2;\nif flag == 1\nrho = 0.1;\nelseif flag == 2\nrho = 0.2;\nelse\nfor i = 1:2\nf(i)\nend\nend", 0.2),
        ("set_param_value('rho', rho/2)", 0.25),
        ("close all; clc\nfprintf('100%% // sure; %f\\n', rho) % it's so\ntitle_text = ['a', num2str(rho)];", 0.5),
        ("verbatim;\n%{\nx = f(1);\n%}\nx = 0.7;\nend;\nrho = x;", 0.7),
        ("load stored\nrho = estimate;", 0.6),
        ("kept = load('stored.mat');\nrho = kept.several(end);", 0.9),
        ("load table.txt\nrho = table(2, 1);", 0.3),
    ],
)
def test_matlab_lines_that_set_numbers_are_followed(read, tmp_path, lines, value):
    scipy.io.savemat(tmp_path / "stored.mat", {"estimate": 0.6, "several": [0.8, 0.9]})
    (tmp_path / "table.txt").write_text("0.1 0.2\n0.3 0.4\n")
    study = read(f"<AR>{lines}\nstoch_simul;")
    assert study.model.defaults["rho"] == pytest.approx(value)
    assert not study.notes


def test_a_matlab_line_does_not_set_a_parameter_and_says_so(read):
    study = read("<AR>x = 1; rho = 0.9;\nstoch_simul;")
    assert study.model.defaults["rho"] == 0.5
    assert "line 5: 'rho' is set in a MATLAB line" in study.notes[0]


@pytest.mark.parametrize(
    "line",
    [
        "system('touch ran')",
        "!touch ran",
        "x = system('touch ran');",
        "disp(evalc('rho = 1'))",
        "rho = __import__('os');",
        "my_script",
        "M_.params(1) = 0.9;",
        "M_.Sigma_e = 4;",
        "oo_.steady_state(1) = 2;",
        "[a, b] = size(rho);",
        "for i = 1:3",
        "eval('rho = 1')",
        "cd ..",
        "return",
    ],
)
def test_a_line_that_might_change_the_model_stops_the_reading(read, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(bp.InputError, match=r"m\.mod, line 5: .*might change the model"):
        read(f"<AR>{line}\nstoch_simul;")
    assert [path.name for path in tmp_path.iterdir()] == ["m.mod"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<AR>rho = 0.5\nsteady;", "line 6: `steady` cannot stand here.*semicolon"),
        ("<AR>resid\nrho = 0.9;", "line 5: `resid` runs on"),
        ("<AR>/* never", "line 5: This comment is never closed"),
        ("<AR>initval; y = 0;", "line 5: This `initval` block is never closed"),
        ("<AR>x = [1 2\nrho = 0.9;\nstoch_simul;", "line 5: A bracket .* is never closed"),
        ("<AR>@#if 1", "line 5: This `@#if` is never closed"),
        ("<AR>@#if missing\n@#endif", "line 5: The macro variable 'missing' has no value"),
        ('<AR>@#error "choose one"', "line 5: .*choose one"),
        ('<AR>@#include "absent.mod"', "line 5: .*absent.mod` is missing"),
        ("<AR>x = rand(1);\nrho = x;", "'rho', which depends on 'x', .* line 5.*'rand' is not a function that we know"),
        ("<AR>rho = sqrt(-1);", "'rho', which is not a real number as set at m.mod, line 5"),
        ("var y; varexo e;\nmodel;\ny = e +\n  z;\nend;", "line 4: 'z' is not declared"),
        ("var y; varexo e;\nmodel; y = e/0; end;", "line 2: This divides by zero"),
        ("var y; varexo e;\nmodel; y = e + 2^y^2; end;", "line 2: .*Add brackets"),
        ("var y; varexo e;\nmodel; y = e + y(0.5); end;", "line 2: A lead or lag is a whole number"),
        ("var y z; varexo e;\nmodel; y = e; end;", "line 2: The model has 1 equations for 2 variables"),
        ("var y;\nparameters y;", "line 2: 'y' is declared by `var` too"),
        ("<AR>simul(periods=9);", "line 5: .*Perfect foresight"),
        ("<AR>shocks; var e; periods 1; values 1; end;", "line 5: .*Perfect foresight"),
        ("<AR>stoch_simul;\nramsey_model;", "line 6: .*Optimal policy"),
        ("<AR>occbin_constraints; name 'a'; bind y < 0; end;", "line 5: .*OccBin"),
        ("<AR>estimation(diffuse_filter);", "line 5: The option `diffuse_filter`"),
        ("<AR>options_.lik_init = 3;\nestimation;", "line 5: lik_init=3 is not read"),
        ("<AR>observation_trends; y(rho); end;", "line 5: .*observation_trends"),
        ("<AR>rho.prior(shape=beta, mean=0.5, stdev=0.1);", "line 5: .*`estimated_params`"),
        ("", "m.mod: It has no equations"),
        (b"\0\1\2", "m.mod is not a text file"),
    ],
)
def test_errors_give_file_line_and_cause(read, text, message):
    with pytest.raises(bp.InputError, match=message):
        read(text)


def test_a_user_s_script_is_not_taken_for_a_harmless_command(read, tmp_path):
    (tmp_path / "plot.m").write_text("set_param_value('rho', 0.9)")
    with pytest.raises(bp.InputError, match=r"line 5: .*might change the model"):
        read("<AR>plot")


DOUBLING = "".join(f"# a{i + 1} = exp(a{i}) + a{i}^rho;" for i in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@#for i in 1:1e12\n@#endfor", "more than 1,000,000 steps"),
        ("@#define v = (1:999)^9", "more than 1,000,000 steps"),
        ("@#define f(x) = f(x)\n@{f(1)}", "calls itself"),
        ('@#include "m.mod"', "nested over 20 deep"),
        ("@#if 1\n" * 200, "more than 100 deep"),
        (f"@#for i in 1:9999\n{'x' * 999}\n@#endfor", "past 2,000,000 characters"),
        (f"<AR>rho = {'-' * 500}1;", "more than 100 deep"),
        ("<AR>x = zeros(1e6);\nrho = x(1);", "over 20,000,000 numbers"),
        ("var y; varexo e; model; y = y(-999) + e; end;", "the limit is 200"),
        (f"var y; varexo e; parameters rho; model; # a0 = rho; {DOUBLING} y = e; end;", "over 2,000,000 terms"),
    ],
    ids=range(10),
)
def test_limits(read, text, message):
    with pytest.raises(bp.InputError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_encodings_and_keywords_in_any_case(read, encoding):
    text = "VAR y; Varexo e; parameters b (long_name='Galí');\rb = LN(2); // é\rMODEL; y = EXP(b)*e; END;"
    assert read(text.encode(encoding)).model.parameters[0] == bp.Parameter("b", np.log(2), description="Galí")


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_random_formulas_mean_the_same_everywhere_and_damage_is_refused_cleanly(tmp_path_factory, seed):
    assert fuzzer["check"](seed, tmp_path_factory.mktemp("case"))["intact"] == 1

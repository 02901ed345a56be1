"""Fuzz the reader of Dynare files.

    python benchmarks/fuzz_dynare.py --minutes 10 [--seeds FOLDER]    # exits 1 if a case fails
    python benchmarks/fuzz_dynare.py --case 1234                      # repeats one case, and keeps its files

Each case writes a file around a random formula, which must have its value as a macro, in MATLAB lines, as a parameter
and in the model, and data in a random format, which must read back. Damaged copies of the files, and of the small
.mod files under FOLDER, must then give a model or one line of `InputError` that names the file, within seconds.
"""

import argparse
import faulthandler
import io
import math
import re
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import scipy.io

from bondpremia.dynare.reading.keywords import KEYWORDS
from bondpremia.dynare.study import read_study
from bondpremia.errors import InputError
from bondpremia.perturbation.language.interpreter import interpret

SLOW_SECONDS = 10.0
DAMAGED_COPIES = 8
_MARKS = "( ) [ ] { } ; , = ^ - ' \" $ # % // /* */ ... : . @{ @# \\\\ end; (+2) (-3) (+200) 0 1e999 9^9^9 NaN inf"
TOKENS = (
    *_MARKS.split(),
    *("\n", "\r", "\0", "\N{SUPERSCRIPT TWO}", "\N{ARABIC-INDIC DIGIT THREE}", "9" * 400, "(" * 300, "-" * 300),
    *("\n@#for i in 1:1e9\n", "\n@#if true\n", "\n@#endfor\n", "\n@#else\n", '\n@#include "fuzzed.mod"\n', "1:1e7"),
    *("\n@#define f(x) = f(x)\n", "\n@#define v = (1:99)^9\n", "zeros(1e9)", "ones(999)^99", "\nif 0\n", "\nload x\n"),
    *("EXPECTATION(-1)", "STEADY_STATE", "diff(", "abs(", "[static]", "stderr", "corr", "beta_pdf", "system('ls')"),
    *("loglinear,", "nobs=", "mode_file=data,", "xls_range=A1:B9,", "options_.order=", "set_param_value(", "M_.params"),
    *sorted(KEYWORDS),
)
FILE = """\
@#define a = {a}
@#define names = ["u", "v"]
@#define twice(x) = 2*x
@#define value = {formula}
close all; clc
var y $y$ (long_name='output; per head'), z
@#for name in names when name != "w"
  @{{name}}
@#endfor
;
varexo e_u e_v; parameters a in_macro in_matlab direct rho derived;
a = @{{a}}; in_macro = @{{value}}; direct = {formula};
table = [1 -2; a ({formula})]'; /* a comment; with 'quotes */
if table(1) > 0, chosen = table(2, end); else chosen = 0; end
in_matlab = chosen;
rho = @{{twice(0.25)}}; % it's a half
model;
  # local = {formula};
  [name='first'] y = local + EXPECTATION(-1)(u(+2)) + derived*v(-2) + e_u(-1);
  z - exp(u(+2)) + STEADY_STATE(u);
@#for name in names
  @{{name}} = rho*@{{name}}(-1) + e_@{{name}};
@#endfor
end;
{steady_state}
shocks; var e_u; stderr 0.1; var e_v = 0.04; corr e_u, e_v = 0.3; end;
steady; check;
estimated_params; rho, 0.5, 0, 0.9, beta_pdf, 0.5, 0.1; stderr y, inv_gamma_pdf, 0.1, inf; end;
varobs y z;
estimation(datafile='data{ending}', first_obs=2, optim=('MaxIter', 9), mh_replic=0) y;
disp(oo_.steady_state)
"""
STEADY_STATES = (
    "steady_state_model; derived = 2*rho; u = 0; v = 0; z = 1; y = direct; end;",
    "derived = 1; initval; y = direct; z = 1; end;",
)


def formula(random: Random, a: float, depth: int = 3) -> tuple[str, float, int]:
    """Text with no more brackets than it needs, its value, and how tightly it binds."""
    if depth == 0 or random.random() < 0.15:
        text = random.choice(["a", "a", "2", "3.", ".5", "1.25", "2e-1", "1.5E+0"])
        return text, a if text == "a" else float(text), 5

    def operand(binding: int) -> tuple[str, float]:
        text, value, own = formula(random, a, depth - 1)
        return text if own >= binding else f"({text})", value

    sign, space = random.choice(["+", "-", "*", "/", "^", "minus", "exp", "log", "sqrt"]), random.choice(["", " "])
    if sign == "minus":
        text, value = operand(4)
        return f"-{text}", -value, 3
    if sign.isalpha():
        text, value = operand(0)
        return (f"{sign}({text})", getattr(math, sign)(value), 5) if 0.01 < value < 5 else (text, value, 0)
    binding = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 4}[sign]
    (left, x), (right, y) = operand(binding + (sign == "^")), operand(binding + 1)
    if (sign == "/" and abs(y) < 0.01) or (sign == "^" and not (0.01 < x < 9 and abs(y) < 4)):
        return left, x, binding
    value = x + y if sign == "+" else x - y if sign == "-" else x * y if sign == "*" else x / y if sign == "/" else x**y
    return f"{left}{space}{sign}{space}{right}", value, binding


def data_file(frame: pd.DataFrame, ending: str) -> bytes:
    if ending == ".csv":
        return frame.to_csv().encode()
    if ending == ".m":
        rows = "\n".join(f"{y!r} {z!r}" for y, z in frame.to_numpy().tolist())
        return f"% data\nboth = [{rows}];\ny = both(:, 1); z = both(1:end, 2)';\n".encode()
    file = io.BytesIO()
    if ending == ".mat":
        scipy.io.savemat(file, {name: frame[name].to_numpy() for name in frame}, do_compression=len(frame) % 2 == 0)
    else:
        frame.set_axis(frame.index.astype(str)).to_excel(file)
    return file.getvalue()


def check(seed: int, folder: Path, seeds: Sequence[bytes] = ()) -> Counter[str]:
    """One case. Raises if the reader fails it; else counts how the files fared."""
    random, path = Random(seed), folder / "fuzzed.mod"
    a, ending = random.choice([0.5, 1.5, 2.0]), random.choice([".m", ".mat", ".csv", ".xlsx"])
    text, value, _ = formula(random, a)
    source = FILE.format(a=a, formula=text, ending=ending, steady_state=random.choice(STEADY_STATES))
    content = source.replace("\n", random.choice(["\n", "\r\n", "\r"])).encode()
    numbers = [[random.gauss(0, 1), random.gauss(0, 1)] for _ in range(random.randint(3, 6))]
    frame = pd.DataFrame(numbers, pd.period_range("1990Q1", periods=len(numbers), freq="Q"), ["y", "z"])
    data, data_path = data_file(frame, ending), folder / f"data{ending}"
    path.write_bytes(content)
    data_path.write_bytes(data)

    study = read_study(path, discount="rho*z(+1)/z(-1)")
    model = study.model
    in_model = interpret(model, [model.equations[0].right], model.defaults, np.zeros(len(model.variables)))[0][0]
    values = [model.defaults[name] for name in ("in_macro", "in_matlab", "direct")]
    np.testing.assert_allclose([*values, in_model], value, rtol=1e-9, atol=1e-9, err_msg=text)
    np.testing.assert_allclose(np.asarray(study.observables()), frame[1:], rtol=1e-14)

    outcomes = Counter(["intact"])
    for _ in range(DAMAGED_COPIES):
        in_data = random.random() < 0.25
        original = random.choice(seeds) if seeds and random.random() < 0.2 else content
        path.write_bytes(content if in_data else _damaged(random, original))
        data_path.write_bytes(_damaged(random, data) if in_data else data)
        outcomes[_outcome(path)] += 1
    return outcomes


def _outcome(path: Path) -> str:
    began = time.process_time()
    try:
        with warnings.catch_warnings(action="error"):
            study = read_study(path)
            study.observables()
        assert np.isfinite(list(study.model.defaults.values())).all()
        outcome = "damaged and read"
    except InputError as error:
        assert re.match(r"(fuzzed\.mod|data\.m)(, line [0-9]+)?: .*[.?]$", str(error)), str(error)
        outcome = "damaged and refused"
    assert time.process_time() - began < SLOW_SECONDS, "too slow"
    return outcome


def _damaged(random: Random, content: bytes) -> bytes:
    parts = re.findall(rb"\w+|\s+|.", content, re.S)
    for _ in range(random.choice([1, 1, 1, 2, 4])):
        at, other, length = random.randrange(len(parts)), random.randrange(len(parts)), random.choice([1, 1, 2, 9])
        match random.randrange(6):
            case 0:
                parts[at : at + length] = [b""]
            case 1:
                parts[at:at] = parts[other : other + length] * random.choice([1, 1, 50])
            case 2:
                parts[at] = parts[other]
            case 3:
                parts[at] = random.randbytes(max(len(parts[at]), 1))
            case choice:
                parts[at : at + choice - 4] = [random.choice(TOKENS).encode()]
    return b"".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=float, default=1.0)
    parser.add_argument("--first", type=int, default=0, help="the first case's number")
    parser.add_argument("--case", type=int)
    parser.add_argument("--seeds", type=Path, help="a folder with more .mod files to damage")
    arguments = parser.parse_args()
    found = sorted(arguments.seeds.rglob("*.mod")) if arguments.seeds else []
    seeds = [path.read_bytes() for path in found if 0 < path.stat().st_size < 5000]
    if arguments.case is not None:
        print(folder := Path(tempfile.mkdtemp()))
        print(dict(check(arguments.case, folder, seeds)))
        return
    faulthandler.enable()
    outcomes, seed, end = Counter[str](), arguments.first, time.monotonic() + 60 * arguments.minutes
    with tempfile.TemporaryDirectory() as name:
        while time.monotonic() < end:
            try:
                outcomes += check(seed, Path(name), seeds)
            except Exception:
                outcomes["FAILED"] += 1
                print(f"case {seed}: {traceback.format_exc(limit=-2)[-700:]}", flush=True)
            seed += 1
    print(f"{seed - arguments.first:,} cases in {time.process_time():.0f} s of CPU: {dict(outcomes)}")
    sys.exit(int(outcomes["FAILED"] > 0))


if __name__ == "__main__":
    main()

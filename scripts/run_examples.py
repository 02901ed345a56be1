"""Run every example in the README and the manual: `python scripts/run_examples.py [PAGE]...`.

One quick run with very short chains comes first. Each page then works in a copy of its folder, so that pages do not
depend on each other and most stages are found up to date. CONTRIBUTING.md says what a block of code must look like.
"""

import io
import os
import re
import shlex
import shutil
import sys
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parents[1]
# In reverse, so that the tutorial, which takes longest, starts early.
PAGES = (ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/**/*.md"), reverse=True))
LANGUAGES = ("python", "sh", "yaml", "text")

# Commands that match one of these are not run. tests/test_docs.py checks that their options and settings parse.
NOT_RUN = {
    r"^(source|pip|uv) ": "installs from the network, as .ci/run does for the wheel",
    r"^pytest": ".ci/run runs it",
    r"^dvc ": "needs a clone, and is a whole default run; tests/pipeline/engine/test_dvc.py runs DVC",
    r"^dask |compute\.scheduler": "needs a cluster; tests/pipeline/engine/test_cluster.py starts one",
    r"data\.source=live|data\.vintage|--refresh": "downloads; tests/pipeline/data has a server that stands in",
    r"^octave": "needs Dynare; tests/estimation/dynare runs it",
    r"benchmarks/|calibrate-sampler": "takes minutes",
}

_CHAINS = {"draws": 40, "tune": 40, "chains": 2}
SMALL = {
    "profile": "quick",
    "mode": {"starts": 1},
    "metropolis": _CHAINS | {"draws": 200, "tune": 200},
    "nuts": _CHAINS,
    "premium": {"draws": 20},
    "diagnostics": {"nuts": _CHAINS},
}
# Pages run side by side, and a plain `bondpremia run` on one of them makes a short report.
FOR_PAGES = {"analyses": ["premium"], "compute": {"workers": 1}}
FROM_THE_CLONE = ("examples", "tests/reference")


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    title: str | None
    text: str


def blocks(page: Path) -> Iterator[Block]:
    text = page.read_text(encoding="utf-8")
    for found in re.finditer(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', text, re.DOTALL | re.MULTILINE):
        yield Block(text.count("\n", 0, found.start()) + 1, *found.groups())


def commands(block: Block) -> Iterator[tuple[list[str], str | None]]:
    """Each line's words, without `scripts/run`, and the file to which its output goes."""
    for line in block.text.replace("\\\n", " ").splitlines():
        words = [word for word in shlex.split(line, comments=True) if word not in ("scripts/run", "&")]
        if words:
            yield (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)


def reason_not_to_run(words: list[str]) -> str | None:
    return next((reason for pattern, reason in NOT_RUN.items() if re.search(pattern, " ".join(words))), None)


def run_page(page: Path, start: Path, folder: Path) -> str | None:
    """Run a page's blocks in `folder`, a new copy of `start`. Returns what went wrong, if anything did."""
    shutil.copytree(start, folder)
    names: dict[str, Any] = {"__name__": "__main__"}
    with chdir(folder), redirect_stdout(io.StringIO()) as log, redirect_stderr(log):
        save_settings(FOR_PAGES)
        for block in blocks(page):
            try:
                _run_block(block, page, names)
            except Exception:
                return f"{page.name}, line {block.line}:\n{log.getvalue()[-2000:]}\n{traceback.format_exc(limit=-3)}"
    return None


def save_settings(settings: dict[str, Any]) -> None:
    Path("params.yaml").write_text(yaml.safe_dump(SMALL | settings), encoding="utf-8")


def _run_block(block: Block, page: Path, names: dict[str, Any]) -> None:
    if block.title == "params.yaml":
        save_settings(FOR_PAGES | yaml.safe_load(block.text))
    elif block.title:
        Path(block.title).write_text(block.text, encoding="utf-8")
    elif block.language == "python":
        exec(compile("\n" * block.line + block.text, page, "exec"), names)
    elif block.language == "yaml":
        load_as_settings(block.text)
    elif block.language == "sh":
        for words, output in commands(block):
            if reason_not_to_run(words) is None:
                _run_command(words, output)


def load_as_settings(text: str) -> None:
    from bondpremia_pipeline.settings.loading import load_settings

    with TemporaryDirectory() as folder:
        Path(folder, "params.yaml").write_text(text, encoding="utf-8")
        load_settings(Path(folder))


def _run_command(words: list[str], output: str | None = None) -> None:
    from bondpremia_pipeline.cli import app

    match words:
        case ["mkdir", folder]:  # a new study starts from the finished run too
            shutil.copytree(".", folder, ignore=shutil.ignore_patterns(folder))
        case ["cd", folder]:
            os.chdir(folder)
        case ["bondpremia", *arguments]:
            with redirect_stdout(io.StringIO()) as printed:
                status = app(arguments, prog_name="bondpremia", standalone_mode=False)
            if status:
                raise RuntimeError(f"`{shlex.join(words)}` ended with status {status}.")
            if output:
                Path(output).write_text(printed.getvalue(), encoding="utf-8")
        case _:
            raise RuntimeError(f"`{shlex.join(words)}` cannot be run. Add it to NOT_RUN, with the reason.")


def write_made_up_files() -> None:
    """curve.csv and surprises.csv, which stand for the reader's own: the embedded data have no yields."""
    import numpy as np
    import pandas as pd

    days, years = pd.bdate_range("1981-01-01", "2021-12-31", name="date"), np.arange(1, 21)
    level, slope = np.random.default_rng(0).normal(0, 0.02, (2, len(days), 1)).cumsum(axis=1)
    curve = pd.DataFrame(7 + level + slope * np.exp(-years / 5), days, years)
    curve.to_csv("curve.csv", float_format="%.4f")
    curve[1].diff().iloc[30::30].rename("surprise").to_csv("surprises.csv", float_format="%.4f")


def _timed(start: Path, page: Path) -> tuple[str | None, float]:
    began = time.process_time()
    return run_page(page, start, start.with_name(f"{page.parent.name}-{page.stem}")), time.process_time() - began


def _prepare() -> None:
    from bondpremia_pipeline.engine.messages import report_to_stderr

    sys.path.insert(0, "")  # as in an interactive Python
    report_to_stderr()


def main() -> int:
    os.environ |= dict.fromkeys(("BONDPREMIA_OFFLINE", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    pages = [Path(name).resolve() for name in sys.argv[1:]] or [page for page in PAGES if any(blocks(page))]
    _prepare()
    with TemporaryDirectory() as scratch:
        start = Path(scratch, "start")
        for name in FROM_THE_CLONE:
            shutil.copytree(ROOT / name, start / name)
        with chdir(start):
            write_made_up_files()
            save_settings({})
            _run_command(["bondpremia", "run"])
        failures = []
        with ProcessPoolExecutor(2, get_context("spawn"), _prepare) as pool:
            for page, (failure, seconds) in zip(pages, pool.map(partial(_timed, start), pages), strict=True):
                print(f"{'FAILED' if failure else 'ok':6} {seconds:5.1f} s  {page.relative_to(ROOT)}", flush=True)
                failures += [failure] if failure else []
    print(*failures, sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())

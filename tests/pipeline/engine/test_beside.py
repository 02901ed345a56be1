"""Two lines of stages at once. Forking needs a process without threads, so each test starts one."""

import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import psutil
import pytest

from bondpremia_pipeline.engine.analysis import analyses
from bondpremia_pipeline.engine.plan import REPORT, in_two_lines, planned
from bondpremia_pipeline.engine.workspace import content_hash
from bondpremia_pipeline.settings.loading import load_settings

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
PROGRAM = Path(sys.executable).with_name("bondpremia")
HEADER = "import os, sys, time\nfrom bondpremia_pipeline.engine.beside import beside\n"
SLEEPING = "with beside(lambda: (print(os.getpid(), flush=True), time.sleep(600))):\n    input()\n    1 / 0"


@pytest.mark.parametrize("picked", ["all", "model", "habitat", "premium,crunch", "term_premium,regressions"])
def test_no_stage_needs_one_of_the_other_line(tmp_path, picked):
    plan = planned(load_settings(tmp_path, {"analyses": picked}))
    first, *lines = in_two_lines(plan)
    assert sorted([*first, *lines[0], *lines[1], REPORT], key=plan.index) == plan
    for line in lines:
        made = set()
        for stage in (*first, *line):
            assert made.issuperset(stage.inputs)
            made.update(stage.outputs)


def test_results_are_those_of_one_line_and_a_failure_loses_nothing(tmp_path):
    def run(folder, *pairs):
        settings = [word for pair in ("data.source=embedded", "ladder.length=8", *pairs) for word in ("--set", pair)]
        command = [PROGRAM, "run", "mode", "ladder", "--profile", "quick", "--dir", tmp_path / folder, *settings]
        return subprocess.run(command, capture_output=True, text=True)

    (obstacle := tmp_path / "two/data/results/ladder").parent.mkdir(parents=True)
    obstacle.touch()
    failed = run("two", "compute.workers=2")
    assert (failed.returncode, "a file stands where" in failed.stderr, "Traceback" in failed.stderr) == (2, True, False)
    obstacle.unlink()
    again = run("two", "compute.workers=2").stderr
    assert "mode: up to date" in again and "ladder: done" in again
    assert run("one", "compute.workers=1").returncode == 0
    assert len({content_hash(tmp_path / name, ["data/posterior", "data/results"]) for name in ("one", "two")}) == 1


@pytest.mark.parametrize("is_killed", [False, True])
def test_the_other_line_ends_with_the_run(is_killed, wait_until):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", HEADER + SLEEPING], text=True, **pipes) as run:
        other = psutil.Process(int(run.stdout.readline()))
        if is_killed:
            run.kill()
        run.communicate("\n", timeout=120)  # the pipes close only when both have ended
    wait_until(lambda: not other.is_running() or other.status() == psutil.STATUS_ZOMBIE)


def test_a_killed_line_is_named():
    script = HEADER + "with beside(lambda: os._exit(9)):\n    pass"
    assert "was killed" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr


@pytest.mark.parametrize("rehearsal", [each.rehearsal for each in analyses().values() if each.rehearsal])
def test_a_rehearsal_works(rehearsal):
    """In a run, nobody would hear of its failure."""
    assert resolve_name(rehearsal)() is None


REHEARSED = """
import os, time
from pathlib import Path
from bondpremia_pipeline.engine.rehearsals import rehearsing

def count():
    with open("calls", "a") as calls:
        print(os.nice(0), file=calls)

def endless():
    Path("begun").touch()
    time.sleep(600)

for _ in range(2):
    with rehearsing(["__main__:count", "__main__:endless"]):
        while not Path("begun").exists():
            time.sleep(0.01)
    Path("begun").unlink()
"""


def test_a_rehearsal_is_made_once_and_holds_nothing_up(tmp_path, monkeypatch):
    monkeypatch.setenv("BONDPREMIA_CACHE", str(tmp_path))
    subprocess.run([sys.executable, "-c", REHEARSED], cwd=tmp_path, check=True, timeout=120)
    assert (tmp_path / "calls").read_text().split() == ["19"]

"""The README's commands on the clock: `scripts/run python benchmarks/whole_run.py [--commit 86be333]`.

It works in a new clone of that commit, with empty caches and this environment's packages, on ../shared/data if that
is there. Memory is the peak over all processes, with shared pages counted once. It ends with pricing.py.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from timing import show

CHECKOUT = Path(__file__).resolve().parents[1]
WORK = {
    "first dvc repro, compilation included": "dvc repro",
    "dvc repro with nothing changed": "dvc repro",
    "quick profile, once compiled": "bondpremia run --profile quick --dir ../quick",
}
PRICING = Path(__file__).with_name("pricing.py")


def environment(clone: Path) -> dict[str, str]:
    return os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": os.pathsep.join(str(clone / part) for part in ("estimation", "pipeline")),
        "BONDPREMIA_CACHE": str(clone.parent / "cache"),
        "PYTENSOR_FLAGS": f"base_compiledir={clone.parent / 'pytensor'}",
    }


def waited(command: str, clone: Path) -> tuple[float, float]:
    """Seconds on the clock, and gigabytes."""
    began, peak = time.perf_counter(), 0
    with (clone.parent / "log").open("a") as log:
        process = psutil.Popen(command.split(), cwd=clone, env=environment(clone), stdout=log, stderr=log)
        while True:
            with suppress(psutil.TimeoutExpired):
                if process.wait(2):
                    sys.exit(f"{command} failed:\n{(clone.parent / 'log').read_text()[-2000:]}")
                return time.perf_counter() - began, peak / 1e9
            with suppress(psutil.Error):
                sizes = [each.memory_full_info() for each in (process, *process.children(recursive=True))]
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--folder", type=Path, help="a new folder in which to keep the runs and their log")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        clone = (arguments.folder or Path(scratch)).resolve() / "clone"
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", CHECKOUT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", arguments.commit], cwd=clone, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", clone], check=True)
        (clone.parent / "shared").symlink_to(CHECKOUT.parent / "shared")
        for label, command in WORK.items():
            seconds, memory = waited(command, clone)
            show(label, f"{seconds:.1f} s", f"{memory:.1f} GB")
        subprocess.run([sys.executable, PRICING], env=environment(clone), check=True)


if __name__ == "__main__":
    main()

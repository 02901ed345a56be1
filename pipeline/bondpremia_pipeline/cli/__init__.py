"""The `bondpremia` command. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import ctypes
import errno
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import typer

import bondpremia
from bondpremia.errors import BondpremiaError
from bondpremia_pipeline.cli import export_dynare, one_point, run
from bondpremia_pipeline.engine.analysis import declared
from bondpremia_pipeline.engine.messages import report_to_stderr

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # in malloc.h

app = typer.Typer(
    help="Bond premia in estimated macro models: from US data to posterior, regressions and report.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_COMMANDS: tuple[Callable[..., None], ...] = (
    run.run,
    *(one_point.loglik, one_point.moments, one_point.irf, one_point.simulate),
    *declared("commands"),
    export_dynare.export_dynare,
)
for command in _COMMANDS:
    app.command()(command)
app.command(hidden=True)(run.stage)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"bondpremia {bondpremia.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    # Matrices here are small: more BLAS threads only slow them down, and would make results depend on the machine.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    atexit.register(gc.freeze)  # nor are they worth collecting on the way out
    if sys.platform == "linux":
        _keep_freed_memory()
    report_to_stderr()
    try:
        app()
    except BondpremiaError as error:
        _fail(str(error))
    except MemoryError:
        _fail("There is not enough memory. Ask for fewer draws or workers, and run again: earlier results are intact.")
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail("The disk is full. Free some space and run again: earlier results are intact.")
        if error.filename is None:
            raise
        in_use = " If it is open in Excel or another program, close it." if isinstance(error, PermissionError) else ""
        path = error.filename2 or error.filename  # of a rename, the target
        _fail(f"Cannot use {path}: {error.strerror}. Check the path and its permissions.{in_use}")


def _keep_freed_memory() -> None:
    """Or glibc hands each large array back to the system, which then clears new pages for the next one."""
    with suppress(AttributeError):  # another C library
        for option in (_TRIM_THRESHOLD, _MMAP_THRESHOLD):
            ctypes.CDLL(None).mallopt(option, 32 << 20)


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)

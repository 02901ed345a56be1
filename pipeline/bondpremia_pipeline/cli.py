"""The `bondpremia` command. Commands import what they need when they run, so that `--help` is quick."""

import errno
import logging
import os
import sys
import warnings

import typer

from bondpremia.errors import BondpremiaError, BondpremiaWarning

app = typer.Typer(
    help="Bond premia in estimated macro models: from US data to posterior, regressions and report.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _commands() -> None:
    pass


def main() -> None:
    # Matrices here are small: more BLAS threads only slow them down, and would make results depend on the machine.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[variable] = "1"
    _report_to_stderr()
    try:
        app()
    except BondpremiaError as error:
        _fail(str(error))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail("The disk is full. Free some space and run again: earlier results are intact.")
        if error.filename is None:
            raise
        _fail(f"Cannot use {error.filename}: {error.strerror}. Check the path and its permissions.")


def _fail(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


def _report_to_stderr() -> None:
    log = logging.getLogger("bondpremia_pipeline")
    log.setLevel(logging.INFO)
    log.handlers = [logging.StreamHandler()]
    standard = warnings.formatwarning
    warnings.formatwarning = lambda message, category, *where, **more: (
        f"Warning: {message}\n"
        if issubclass(category, BondpremiaWarning)
        else standard(message, category, *where, **more)
    )

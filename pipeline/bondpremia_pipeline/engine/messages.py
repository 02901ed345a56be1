"""What a run tells its user, all on standard error: log lines, warnings and progress bars."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bondpremia.errors import BondpremiaWarning

_standard_format = warnings.formatwarning


class _Stderr(logging.Handler):
    """Looks the stream up at each line, because a progress bar swaps it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"{'Warning: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}", file=sys.stderr)


def report_to_stderr() -> None:
    log = logging.getLogger("bondpremia_pipeline")
    log.setLevel(logging.INFO)
    log.handlers = [_Stderr()]
    warnings.formatwarning = lambda message, category, *where, **more: (
        f"Warning: {message}\n"
        if issubclass(category, BondpremiaWarning)
        else _standard_format(message, category, *where, **more)
    )


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each amount of work done."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True)
    # It redraws when work is done, and so needs no thread, which would stand in the way of forking workers.
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.update(task, advance=amount, refresh=True)

"""Work in a forked process, while this one goes on. Linux only."""

import ctypes
import io
import multiprocessing
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection

from bondpremia_pipeline.engine.executors import worker_killed

_PARENT_DEATH_SIGNAL = 1  # prctl's PR_SET_PDEATHSIG


@contextmanager
def beside(work: Callable[[], None], wait: bool = True) -> Iterator[None]:
    """Do `work` during the block. Its messages, and any error, come at the end. If the block fails, it is stopped.

    Without `wait` it is stopped in any case, and not heard from.
    An executor would start threads, after which neither process could fork workers of its own.
    """
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(work, theirs))
    process.start()
    theirs.close()
    try:
        yield
        try:
            messages, error = ours.recv() if wait else ("", None)
        except EOFError:
            raise worker_killed() from None
    finally:
        process.kill()
        process.join()
        ours.close()
    print(messages, end="", file=sys.stderr)
    if error:
        raise error


def _report(work: Callable[[], None], parent: Connection) -> None:
    ctypes.CDLL(None).prctl(_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    sys.stderr = messages = io.StringIO()  # or they would break into its progress bars
    try:
        work()
    except Exception as error:
        error.add_note(traceback.format_exc())
        parent.send((messages.getvalue(), error))
    else:
        parent.send((messages.getvalue(), None))

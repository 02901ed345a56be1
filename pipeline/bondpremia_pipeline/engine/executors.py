"""Where chains, draws and scenarios run: local processes, or a Dask cluster."""

import atexit
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager, nullcontext

from bondpremia.errors import BondpremiaError
from bondpremia_pipeline.engine.messages import report_to_stderr
from bondpremia_pipeline.settings.compute import ComputeSettings

MAX_DEFAULT_WORKERS = 4  # one a chain; each takes about 0.6 GB
MAX_WINDOWS_WORKERS = 61  # Python refuses more there


def can_fork() -> bool:
    """Forked workers start at once, with all that this process has loaded. That is safe only without threads."""
    return sys.platform == "linux" and threading.active_count() == 1


def local_workers(settings: ComputeSettings) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = settings.workers or min(cores, MAX_DEFAULT_WORKERS)
    return min(workers, MAX_WINDOWS_WORKERS) if sys.platform == "win32" else workers


def worker_killed() -> BondpremiaError:
    return BondpremiaError(
        "A worker process was killed, most likely for lack of memory. Lower compute.workers and run again: "
        "finished work is kept."
    )


def open_executor(settings: ComputeSettings) -> AbstractContextManager[Executor | None]:
    """None stands for this process alone."""
    if settings.scheduler is not None:
        from bondpremia_pipeline.engine.cluster import open_cluster

        return open_cluster(settings.scheduler, settings.timeout_seconds)
    workers = local_workers(settings)
    return nullcontext() if workers == 1 else _processes(workers)


@contextmanager
def _processes(workers: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        workers, multiprocessing.get_context("fork" if can_fork() else "spawn"), initializer=_prepare_worker
    )
    try:
        yield pool
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()  # or the run would wait for chains that nobody will read
        if isinstance(error, BrokenProcessPool):
            raise worker_killed() from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    gc.set_threshold(50_000)  # as in the main process
    atexit.register(gc.freeze)
    sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__  # not a progress bar's
    report_to_stderr()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

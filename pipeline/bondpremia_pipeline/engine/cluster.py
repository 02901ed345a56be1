"""A Dask cluster as an executor that fails with a reason where Dask would wait for ever."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from bondpremia.errors import BondpremiaError, InputError
from bondpremia_pipeline.engine.stamps import library_hash

_ALONE = "or unset compute.scheduler to work on this machine. Finished work is kept."


@contextmanager
def open_cluster(address: str, timeout: float) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(f"compute.scheduler needs Dask. Install bondpremia with its extra `dask`, {_ALONE}") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks would bury the message
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} (waited up to {timeout:g} s). Start one with `dask scheduler`, "
            f"correct the address (such as tcp://127.0.0.1:8786), {_ALONE}"
        ) from error
    cluster = _Cluster(client, address, timeout)
    try:
        yield cluster
    finally:
        cluster.shutdown()
        with suppress(OSError):
            client.close(timeout=timeout)


class _Cluster(Executor):
    """Dask itself gives a lost worker's tasks to the others."""

    def __init__(self, client: Any, address: str, timeout: float) -> None:
        self._client, self._address, self._timeout = client, address, timeout
        self._code = library_hash()
        self._pending: dict[Future[Any], Any] = {}
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit[R](self, function: Callable[..., R], /, *arguments: Any, **options: Any) -> Future[R]:
        result: Future[R] = Future()
        # Bound in advance, because Dask would search arguments for tasks of its own.
        task = partial(_on_worker, self._code, partial(function, *arguments, **options))
        try:
            remote = self._pending[result] = self._client.submit(task, pure=False)
        except Exception as error:  # a closed client raises a bare Exception
            if self._client.status == "running":
                raise
            raise self._lost() from error
        remote.add_done_callback(partial(self._finish, result))
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()

    def _finish(self, result: Future[Any], remote: Any) -> None:
        from distributed import KilledWorker

        with suppress(InvalidStateError):  # the watch gave up first
            try:
                result.set_result(remote.result())
            except KilledWorker:
                result.set_exception(
                    BondpremiaError(f"A task killed its Dask workers. Give them more memory, {_ALONE}")
                )
            except BaseException as error:
                result.set_exception(error if remote.status == "error" else self._lost())
        self._pending.pop(result, None)

    def _watch(self) -> None:
        last_seen = time.monotonic()
        while not self._closed.wait(min(0.5, self._timeout)):
            with suppress(Exception):  # a scheduler that does not answer has no workers either
                if not self._pending or self._client.nthreads(callback_timeout=self._timeout):
                    last_seen = time.monotonic()
            if time.monotonic() - last_seen > self._timeout:
                for result in list(self._pending):
                    with suppress(InvalidStateError):
                        result.set_exception(self._lost())

    def _lost(self) -> BondpremiaError:
        return BondpremiaError(
            f"The Dask scheduler at {self._address} has no workers, or no longer answers. Start one with "
            f"`dask worker {self._address}`, raise compute.timeout_seconds to wait longer, {_ALONE}"
        )


def _on_worker[R](code: str, work: Callable[[], R]) -> R:
    if library_hash() != code:
        raise InputError(f"A Dask worker has another version of bondpremia. Install the same everywhere, {_ALONE}")
    threadpool_limits(1)  # as in local workers, or sums would round differently
    return work()

"""Work spread over an executor, in a way that leaves results the same for any number of workers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import Any

_IN_FLIGHT = 64


def submit[R](executor: Executor | None, function: Callable[..., R], *arguments: Any) -> Future[R]:
    """`executor.submit`; without an executor the work is done here and now."""
    if executor is not None:
        return executor.submit(function, *arguments)
    done: Future[R] = Future()
    done.set_result(function(*arguments))
    return done


def map_chunks[T, R](
    function: Callable[[Sequence[T]], Sequence[R]], items: Sequence[T], executor: Executor | None, size: int = 50
) -> Iterator[R]:
    """Yield the results of `function` on successive chunks of `items`, in order, with few of them held at a time.

    `function` returns a list for its chunk, and must pickle: a module's function, or a `functools.partial` of one.
    """
    waiting: deque[Future[Sequence[R]]] = deque()
    for start in range(0, len(items), size):
        waiting.append(submit(executor, function, items[start : start + size]))
        if executor is None or len(waiting) == _IN_FLIGHT:
            yield from waiting.popleft().result()
    while waiting:
        yield from waiting.popleft().result()

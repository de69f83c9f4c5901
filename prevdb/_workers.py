"""Runs independent fits on several threads, with the results of running them one by one."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextvars import copy_context
from dataclasses import dataclass
from threading import Thread
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Results per thread that may wait behind a slow item.
_MOST_WAITING = 16
# On smaller arrays numpy seldom lets go of the interpreter, and threads only wait for each other.
_FEWEST_BYTES = 500_000
# Windows delivers Ctrl-C only between waits.
_WAIT_SECONDS = 0.1


@dataclass(frozen=True)
class Workers:
    """`memory` is the bytes that the items in progress may need together."""

    threads: int = 1
    memory: float = math.inf

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        bytes_needed: Callable[[Item], int] = lambda _: _FEWEST_BYTES,
    ) -> Iterator[Result]:
        """Yield each item's result in order, or raise its error in its turn.

        `function` may run on another thread, so it must not run SQL, warn or change anything shared.
        `items` is read on the calling thread, as threads come free, so it may be a generator that
        runs SQL. An item that needs more than `memory` runs alone, and a tiny one on the calling thread.
        """
        if self.threads == 1:
            yield from map(function, items)
            return
        begun = deque[Future[Result]]()
        running: dict[Future[Result], int] = {}
        for item in items:
            needed = bytes_needed(item)
            while running and (
                len(running) >= self.threads or sum(running.values()) + needed > self.memory
            ):
                for future in _first_done(running):
                    del running[future]
            begun.append(_begin(function, item, is_tiny=needed < _FEWEST_BYTES))
            running[begun[-1]] = needed
            running = {future: size for future, size in running.items() if not future.done()}
            del item
            while begun and (begun[0].done() or len(begun) > _MOST_WAITING * self.threads):
                yield _result(begun.popleft())
        while begun:
            yield _result(begun.popleft())


def _begin(function: Callable[[Item], Result], item: Item, *, is_tiny: bool) -> Future[Result]:
    future = Future[Result]()

    def run() -> None:
        try:
            future.set_result(function(item))
        except BaseException as error:
            if is_tiny and not isinstance(error, Exception):
                raise
            future.set_exception(error)

    if is_tiny:
        run()
    else:
        # The context carries numpy's error state. A pool's threads would be waited for after Ctrl-C.
        Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return future


def _first_done(futures: Iterable[Future[Any]]) -> set[Future[Any]]:
    while not (done := wait(futures, _WAIT_SECONDS, FIRST_COMPLETED).done):
        pass
    return done


def _result(future: Future[Result]) -> Result:
    _first_done([future])
    return future.result()

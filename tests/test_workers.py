"""Fits on several threads give what they give one by one, within the threads and memory allowed."""

import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._workers import Workers


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 12), max_size=25), st.integers(1, 4))
def test_results_keep_their_order_and_the_bounds_hold(sizes, threads):
    running, lock = [], threading.Lock()

    def square(size):
        with lock:
            running.append(size)
            assert len(running) <= threads
            assert sum(running) <= 10 or len(running) == 1
        time.sleep(size / 20_000)
        with lock:
            running.remove(size)
        return size**2

    squares = Workers(threads, memory=2_000_000).map(square, sizes, lambda size: size * 200_000)
    assert list(squares) == [size**2 for size in sizes]


def test_items_run_together():
    both = threading.Barrier(2, timeout=20)
    assert sorted(Workers(2).map(lambda _: both.wait(), "ab")) == [0, 1]


def test_only_tiny_items_stay_on_the_calling_thread():
    threads = Workers(2).map(lambda _: threading.current_thread(), [10, 10**7, 10], int)
    assert [each is threading.current_thread() for each in threads] == [True, False, True]


def test_items_are_read_by_the_caller_and_only_as_needed():
    readers = []

    def endless():
        while True:
            readers.append(threading.current_thread())
            yield len(readers)

    assert next(Workers(2).map(str, endless())) == "1"
    assert len(readers) <= 33
    assert set(readers) == {threading.current_thread()}


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_comes_in_its_turn_under_the_callers_error_state(threads):
    results = Workers(threads).map(lambda each: 1 / np.float64(each), [2, 0, 4])
    with np.errstate(divide="raise"):
        assert next(results) == 0.5
        with pytest.raises(FloatingPointError):
            next(results)


def test_an_interrupt_does_not_wait_for_a_fit():
    released, ended = threading.Event(), []

    def interrupted():
        yield 20
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(Workers(2).map(lambda seconds: ended.append(released.wait(seconds)), interrupted()))
    assert ended == []
    released.set()

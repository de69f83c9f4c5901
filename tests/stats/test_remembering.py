"""A remembered fit is the one that would be made, and is made again if any argument differs."""

import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from prevdb._messages import Count, Message
from prevdb._stats.fitting import Attempt, Fit
from prevdb._stats.remembering import recalling, remembered
from prevdb._stats.remembering.encoding import decoded, encoded
from prevdb._stats.status import Status


@given(
    arrays.arrays(st.sampled_from(["f8", "i4", "?"]), arrays.array_shapes(min_side=0)), st.floats()
)
def test_a_fit_comes_back_to_the_last_digit(numbers, likelihood):
    status = Status.simplified("few deaths", Message("only ", Count(3), "\n"))
    fit = Fit(("a", "b"), numbers, numbers.T, likelihood, np.int64(7))
    back = decoded(encoded({"attempt": Attempt(fit, None, status)}))["attempt"]
    assert (back.form, back.status, back.fit.names, back.fit.n) == (None, status, ("a", "b"), 7)
    assert repr(back.fit.log_likelihood) == repr(likelihood)
    np.testing.assert_array_equal(back.fit.estimates, numbers, strict=True)
    np.testing.assert_array_equal(back.fit.covariance, numbers.T, strict=True)


def test_only_the_same_call_is_recalled_and_only_what_is_used_is_kept():
    calls = []

    @remembered
    def total(fit, scale=1):
        calls.append(scale)
        return fit.estimates.sum() * scale

    def fit_of(*values):
        return Fit((), np.array(values), np.eye(2))

    with recalling({}) as first:
        assert [total(fit_of(1.0, 2.0)), total(fit_of(5.0, 5.0))] == [3, 10]
    with recalling(first.used) as second:
        assert total(fit_of(1.0, 2.0)) == 3
        assert len(calls) == 2
        assert [total(fit_of(1.0, 2.5)), total(fit_of(1.0, 2.0), scale=2)] == [3.5, 6]
    assert (len(second.used), len(first.used.keys() & second.used.keys())) == (3, 1)


@pytest.mark.parametrize("name", ["os:system", "builtins:eval", "prevdb._stats.fitting:FitError"])
def test_nothing_but_plain_values_is_decoded(name):
    with pytest.raises((TypeError, KeyError)):
        decoded(zlib.compress(f'["{name}", "1"]\n'.encode()))

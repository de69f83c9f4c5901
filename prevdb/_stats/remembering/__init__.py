"""Lets a refresh skip a fit whose data and options are those of a fit in the refresh before."""

import hashlib
import pickle
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from types import SimpleNamespace
from typing import ParamSpec, TypeVar, cast

from prevdb._stats.remembering.encoding import decoded, encoded

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


@dataclass
class Fits:
    """Encoded results, by a checksum of the call. `used` gathers those of this run, old or new."""

    earlier: Mapping[str, bytes]
    used: dict[str, bytes] = field(default_factory=dict)


_in_force: ContextVar[Fits | None] = ContextVar("fits", default=None)


@contextmanager
def recalling(earlier: Mapping[str, bytes]) -> Iterator[Fits]:
    """`earlier` must come from this same program. Outside this block, nothing is remembered."""
    token = _in_force.set(fits := Fits(earlier))
    try:
        yield fits
    finally:
        _in_force.reset(token)


def remembered(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Mark a function whose result depends on its arguments alone, `self` included."""

    @wraps(function)
    def recall(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Result:
        if (fits := _in_force.get()) is None:
            return function(*arguments, **named)
        key = _checksum((function.__module__, function.__qualname__, arguments, named))
        fits.used[key] = fits.earlier.get(key) or encoded(function(*arguments, **named))
        # A new result is decoded too, so that it is laid out in memory as a recalled one is.
        return cast(_Result, decoded(fits.used[key]))

    return recall


def _checksum(value: object) -> str:
    """Pickling reaches all that an object holds. Nothing is ever unpickled."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), protocol=5)
    pickler.fast = True  # otherwise equal objects would differ from one object met twice
    pickler.dump(value)
    return digest.hexdigest()

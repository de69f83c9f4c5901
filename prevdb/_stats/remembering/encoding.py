"""Turns a fit into bytes and back. Unlike a pickle, what is read from a database can run no code."""

import json
import sys
import zlib
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

import numpy as np


def encoded(value: object) -> bytes:
    """Take numbers, text and arrays, in prevdb's dataclasses, named tuples and enums, or in plain ones."""
    numbers = bytearray()

    def plain(each: Any) -> Any:
        name = f"{type(each).__module__}:{type(each).__name__}"
        if isinstance(each, np.ndarray | np.number | np.bool_) and each.dtype.kind in "biuf":
            numbers.extend(each.tobytes())
            return ["array", each.dtype.str, each.shape, len(numbers) - each.nbytes]
        if isinstance(each, Enum):
            return [name, each.name]
        if each is None or isinstance(each, str | int | float):
            return each
        if is_dataclass(each):
            return [name, *(plain(getattr(each, field.name)) for field in fields(each))]
        if isinstance(each, list | tuple | dict):
            return [name, *map(plain, each.items() if isinstance(each, dict) else each)]
        raise TypeError(f"A {name} cannot be remembered.")

    outline = json.dumps(plain(value))
    return zlib.compress(outline.encode() + b"\n" + numbers, 1)


def decoded(content: bytes) -> object:
    outline, _, numbers = zlib.decompress(content).partition(b"\n")

    def whole(each: Any) -> Any:
        if not isinstance(each, list):
            return each
        name, *parts = each
        if name != "array":
            return _instance(name, [whole(part) for part in parts])
        dtype, shape, offset = parts
        array = np.frombuffer(numbers, dtype, int(np.prod(shape)), offset)
        return array.reshape(shape).copy()[()]

    return whole(json.loads(outline))


def _instance(name: str, parts: list[Any]) -> object:
    module, _, class_name = name.partition(":")
    if module == "builtins":
        return {"list": list, "tuple": tuple, "dict": dict}[class_name](parts)
    kind: Any = vars(sys.modules[module])[class_name] if module.startswith("prevdb.") else object
    if issubclass(kind, Enum):
        return kind[parts[0]]
    if issubclass(kind, tuple):
        return tuple.__new__(kind, parts)
    names = [field.name for field in fields(kind)]  # raises unless it is a dataclass
    instance = object.__new__(kind)
    for field_name, part in zip(names, parts, strict=True):
        object.__setattr__(instance, field_name, part)
    return instance

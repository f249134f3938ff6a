"""A path or a dict as the library's input. The library knows the keys, and reads the values."""
import os
import re
import reprlib
from typing import Any, Mapping, NamedTuple

import numpy as np

from ._binding import ffi, lib
from .errors import InputError
from .library import Array, Path, c_path, c_text, call, numbers, sized, text_of

Settings = Mapping[str, Any]
Problem = Path | Settings

DEEPEST = 3  # of nested dicts, as in contact.NAME.KEY


class Table(NamedTuple):
    text: bytes


Layer = dict[bytes, bytes | Table]


def key_of(key: object) -> bytes:
    name = c_text(key, "a key")
    if b"=" in name:
        raise InputError(f"{key!r} is no key: it has an equals sign")
    return name.strip().lower()


def table_of(key: str, given: tuple[Any, ...] | list[Any]) -> Table:
    """From (points, values), or (variable, points, values)."""
    header = ""
    if len(given) == 3 and isinstance(given[0], str) and given[0].isidentifier():
        header, given = f"{given[0]},value\n", given[1:]
    may_be_rows = all(isinstance(part, (tuple, type(given))) and len(part) == 2 for part in given)
    if len(given) != 2 or may_be_rows:
        raise InputError(f"{key}: a table is two arrays, as in (x, values), or with the name of "
                         "its variable, as in ('field', fields, values)")
    points, values = (numbers(part, f"{key}: a table's column").tolist() for part in given)
    if len(points) != len(values):
        raise InputError(f"{key}: the table has {len(points)} points for {len(values)} values")
    rows = "".join(f"{point!r},{value!r}\n" for point, value in zip(points, values))
    return Table((header + rows).encode())


def value_of(key: str, value: Any) -> bytes | Table:
    if value is None:
        return b""
    if isinstance(value, str):
        return c_text(value, key)
    if isinstance(value, os.PathLike):
        return b"file:" + c_path(value, key)
    if isinstance(value, (bool, np.bool_)):
        return b"yes" if value else b"no"
    if isinstance(value, (tuple, list)):
        return table_of(key, value)
    if isinstance(value, int) and abs(value) < 1e300:  # numpy's end at 64 bits
        value = float(value)
    return repr(float(numbers(value, key, rank=0))).removesuffix(".0").encode()


def layer_of(settings: object, prefix: str = "", depth: int = 1) -> Layer:
    """Sections may nest, or be part of a key. The last value of a key wins."""
    if not isinstance(settings, Mapping):
        raise InputError(f"settings must be a dict, not {reprlib.repr(settings)}")
    layer: Layer = {}
    for name, value in settings.items():
        key = prefix + os.fsdecode(key_of(name))
        if isinstance(value, Mapping) and depth < DEEPEST:
            layer |= layer_of(value, key + ".", depth + 1)
        else:
            layer[os.fsencode(key)] = value_of(key, value)
    return layer


class Input:
    """A dict is a file that only declares its constants, under a layer with all its values."""

    def __init__(self, problem: Problem, settings: Settings | None) -> None:
        self.path, self.declarations = b"", b""
        self.given: Layer = {}
        created = ffi.new("arkbolt_input **")
        if isinstance(problem, Mapping):
            layers = {b"dict": layer_of(problem)}
            self.declarations = b"".join(key + b" = 0\n" for key in layers[b"dict"]
                                         if re.fullmatch(rb"constants\.\w+", key))
            call(lib.arkbolt_input_parse, self.declarations, b"problem", created)
        else:
            layers, self.path = {}, c_path(problem, "a problem that is no dict")
            call(lib.arkbolt_input_read, self.path, created)
        self.handle = ffi.gc(created[0], lib.arkbolt_input_destroy)
        layers[b"--set"] = {} if settings is None else layer_of(settings)
        for origin, layer in layers.items():
            self.apply(origin, layer)

    def apply(self, origin: bytes, layer: Layer) -> None:
        assignments = [ffi.new("char[]", key + b"=" + value) for key, value in layer.items()
                       if isinstance(value, bytes)]
        call(lib.arkbolt_input_set, self.handle, origin, len(assignments), assignments)
        for key, value in layer.items():
            if isinstance(value, Table):
                call(lib.arkbolt_input_attach, self.handle, origin, key, value.text)
        self.given |= layer

    def standing(self) -> Layer:
        """All that was given, as one layer: a later choice of steps unsets an earlier one."""
        layer, entry, index = dict(self.given), sized("arkbolt_entry"), 0
        while lib.arkbolt_input_entry(self.handle, ffi.NULL, ffi.NULL, index, entry):
            if text_of(entry.origin) == "default" and ffi.string(entry.key) in layer:
                layer[ffi.string(entry.key)] = b""
            index += 1
        return layer

    def ranges(self, vary: object) -> list[tuple[bytes, Array]]:
        if not isinstance(vary, Mapping) or not 1 <= len(vary) <= lib.ARKBOLT_SWEEP_KEYS:
            raise InputError("vary must be a dict of one key or two, each with its values, such as "
                             f"{{'device.voltage': [0, 1]}}, not {reprlib.repr(vary)}")
        ranges, whole = [], ffi.new("int *")
        for key, given in vary.items():
            call(lib.arkbolt_input_can_vary, self.handle, key_of(key), whole)
            values = numbers(given, f"the values of {key}")
            if whole[0] and (values % 1).any():
                raise InputError(f"{key} takes whole numbers, not {values[values % 1 > 0][0]:g}")
            ranges.append((key_of(key), values))
        return ranges

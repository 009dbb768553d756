"""Messages written straight from arrays to CDR, the bytes that rclpy would make of them.

Building a Python object for each segment or point takes far longer than finding the segments. The
layout comes from the message classes themselves, so it follows their definitions in any
distribution.
"""

import struct
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rosidl_parser.definition import (
    AbstractSequence,
    AbstractString,
    Array,
    BasicType,
    NamespacedType,
)

_PREFIX = b"\x00\x01\x00\x00"  # Plain little-endian CDR. Alignment counts from its end.
_CODES = {
    "boolean": "?",
    "octet": "B",
    "int8": "b",
    "uint8": "B",
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float": "f",
    "double": "d",
}
_HEADER, _LENGTH = struct.Struct("<iII").pack, struct.Struct("<I").pack
Writer = Callable[[bytearray, Any], None]


def serialize(message_type: type, fields: Mapping[str, Any]) -> bytes:
    """Serialise a message given as nested mappings. A field left out is zero or empty.

    A sequence of numbers is an array. A sequence of messages is a list of mappings or, if they hold
    only numbers, an array of `record_type`.
    """
    out = bytearray()
    _message_writer(message_type)(out, fields)
    return _PREFIX + out


def head(sec: int, nanosec: int, frame_id: str) -> bytes:
    """The start of a message that begins with a header, padded to a whole word."""
    frame = frame_id.encode()
    return _PREFIX + _HEADER(sec, nanosec, len(frame) + 1) + frame + bytes(4 - len(frame) % 4)


def sequence(rows: NDArray[Any]) -> bytes:
    """What `serialize` writes after whole words, of an array with rows aligned to 4 bytes."""
    return _LENGTH(len(rows)) + rows.tobytes()


@cache
def record_type(message_type: type) -> np.dtype[np.void]:
    """The dtype of a message that holds only numbers and fixed arrays of them.

    The fields of a message within it count as its own, as they do in CDR.
    """
    dtype = np.dtype(list(_numbers(message_type)), align=True)
    # CDR aligns each field and NumPy each record; the two agree if the first field is the widest.
    if dtype[0].alignment != dtype.alignment:
        raise TypeError(f"{message_type.__name__} cannot be written as an array of records")
    return dtype


def _numbers(message_type: type) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    for name, kind in _fields(message_type):
        if isinstance(kind, NamespacedType):
            yield from _numbers(_message_type(kind))
        elif isinstance(kind, Array):
            yield name, "<" + _CODES[kind.value_type.typename], (kind.size,)
        else:
            yield name, "<" + _CODES[kind.typename], ()


def _message_type(kind: NamespacedType) -> Any:
    return getattr(import_module(".".join(kind.namespaces)), kind.name)


def _fields(message_type: Any) -> list[tuple[str, Any]]:
    names = message_type.get_fields_and_field_types()
    return list(zip(names, message_type.SLOT_TYPES, strict=True))


@cache
def _message_writer(message_type: type) -> Writer:
    writers = [(name, _writer(kind)) for name, kind in _fields(message_type)]

    def write(out: bytearray, fields: Mapping[str, Any] | None) -> None:
        get = (fields or {}).get
        for name, write_field in writers:
            write_field(out, get(name))

    return write


def _writer(kind: Any) -> Writer:
    if isinstance(kind, BasicType):
        return _number_writer(_CODES[kind.typename])
    if isinstance(kind, AbstractString):
        return _write_string
    if isinstance(kind, NamespacedType):
        return _message_writer(_message_type(kind))
    if isinstance(kind, AbstractSequence):
        return _sequence_writer(kind.value_type)
    write_element = _writer(kind.value_type)

    def write_array(out: bytearray, values: Any) -> None:
        for value in [None] * kind.size if values is None else values:
            write_element(out, value)

    return write_array


def _number_writer(code: str) -> Writer:
    pack, size = struct.Struct("<" + code).pack, struct.calcsize("<" + code)

    def write(out: bytearray, value: float | None) -> None:
        out += bytes(-len(out) % size) + pack(value or 0)

    return write


_write_length = _number_writer("I")


def _write_string(out: bytearray, text: str | None) -> None:
    encoded = (text or "").encode() + b"\0"
    _write_length(out, len(encoded))
    out += encoded


def _sequence_writer(element: Any) -> Writer:
    write_element = _writer(element)
    dtype = np.dtype("<" + _CODES[element.typename]) if isinstance(element, BasicType) else None

    def write(out: bytearray, values: Any) -> None:
        count = 0 if values is None else len(values)
        _write_length(out, count)
        if count and isinstance(values, np.ndarray):
            block = np.asarray(values, dtype)
            out += bytes(-len(out) % block.dtype.alignment) + block.tobytes()
        elif count:
            for value in values:
                write_element(out, value)

    return write

"""The payload of a Sparkplug B message, and the values of its metrics.

Only the fields that a host needs are declared, and protobuf passes over the others. The message
classes are built on import, so that no generated code ties us to one version of protobuf.
"""

import time
from typing import Any, NamedTuple

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

# Sparkplug's numbers for the datatypes of a metric.
UNKNOWN = 0
INT8, INT16, INT32, INT64 = 1, 2, 3, 4
UINT8, UINT16, UINT32, UINT64 = 5, 6, 7, 8
BOOLEAN = 11

GOOD_QUALITY = 192
"""The value of a metric's property `Quality` that says that it can be trusted."""

_SIGNED_BITS = {INT8: 8, INT16: 16, INT32: 32, INT64: 64}
_INTEGER_BITS = _SIGNED_BITS | {UINT8: 8, UINT16: 16, UINT32: 32, UINT64: 64}


class _Field(NamedTuple):
    """A field of a protobuf message, as sparkplug_b.proto numbers it."""

    number: int
    type: str
    name: str
    repeated: bool = False


_VALUE_FIELDS = (
    _Field(10, "uint32", "int_value"),
    _Field(11, "uint64", "long_value"),
    _Field(12, "float", "float_value"),
    _Field(13, "double", "double_value"),
    _Field(14, "bool", "boolean_value"),
    _Field(15, "string", "string_value"),
)
"""A metric has its value in one of these."""

_MESSAGES = {
    "Property": (_Field(3, "uint32", "int_value"),),
    "Properties": (
        _Field(1, "string", "keys", repeated=True),
        _Field(2, "Property", "values", repeated=True),
    ),
    "Metric": (
        _Field(1, "string", "name"),
        _Field(2, "uint64", "alias"),
        _Field(3, "uint64", "timestamp"),
        _Field(4, "uint32", "datatype"),
        _Field(5, "bool", "is_historical"),
        _Field(7, "bool", "is_null"),
        _Field(9, "Properties", "properties"),
        *_VALUE_FIELDS,
    ),
    "Payload": (
        _Field(1, "uint64", "timestamp"),
        _Field(2, "Metric", "metrics", repeated=True),
        _Field(3, "uint64", "seq"),
    ),
}


def _declare(message: Any, field: _Field) -> None:
    """Add a field to the descriptor of a message."""
    constants = descriptor_pb2.FieldDescriptorProto
    label = constants.LABEL_REPEATED if field.repeated else constants.LABEL_OPTIONAL
    declared = message.field.add(name=field.name, number=field.number, label=label)
    if field.type in _MESSAGES:
        declared.type = constants.TYPE_MESSAGE
        declared.type_name = field.type
    else:
        declared.type = getattr(constants, f"TYPE_{field.type.upper()}")


def _payload_class() -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    for name, fields in _MESSAGES.items():
        message = file.message_type.add(name=name)
        for field in fields:
            _declare(message, field)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


Payload = _payload_class()


def span_of(datatype: int) -> int | None:
    """Return how many values an integer datatype has, or None for any other datatype."""
    return 2 ** _INTEGER_BITS[datatype] if datatype in _INTEGER_BITS else None


def value_of(metric: Any, datatype: int) -> object:
    """Return a metric's value, or None if it is null or of bad quality.

    `datatype` comes from the birth, since data messages may leave it out.
    """
    if metric.is_null or _has_bad_quality(metric):
        return None
    for field in _VALUE_FIELDS:
        if metric.HasField(field.name):
            value = getattr(metric, field.name)
            if datatype in _SIGNED_BITS and isinstance(value, int):
                return _as_signed(value, _SIGNED_BITS[datatype])
            return value
    return None


def _has_bad_quality(metric: Any) -> bool:
    properties = dict(zip(metric.properties.keys, metric.properties.values, strict=False))
    return "Quality" in properties and properties["Quality"].int_value != GOOD_QUALITY


def _as_signed(value: int, bits: int) -> int:
    """Undo the two's complement in which a signed number travels in an unsigned field."""
    span = 1 << bits
    return (value + span // 2) % span - span // 2


def session_number(payload: Any) -> object:
    """Return the `bdSeq` that pairs an edge node's death with its birth, or None."""
    for metric in payload.metrics:
        if metric.name == "bdSeq":
            return value_of(metric, UNKNOWN)
    return None


def now_in_milliseconds() -> int:
    """Return the present time as a Sparkplug timestamp."""
    return time.time_ns() // 1_000_000


def rebirth_request() -> bytes:
    """Return the payload of the command that asks an edge node to send its births again."""
    payload = Payload(timestamp=now_in_milliseconds())
    payload.metrics.add(name="Node Control/Rebirth", datatype=BOOLEAN, boolean_value=True)
    return bytes(payload.SerializeToString())

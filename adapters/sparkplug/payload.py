"""The fields of a Sparkplug B payload that a host needs. Protobuf passes over the others."""

import time
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory

BOOLEAN = 11
GOOD_QUALITY = 192
_INTEGER_BITS = {1: 8, 2: 16, 3: 32, 4: 64, 5: 8, 6: 16, 7: 32, 8: 64}
_SIGNED = (1, 2, 3, 4)
_VALUES = (
    "int_value",
    "long_value",
    "float_value",
    "double_value",
    "boolean_value",
    "string_value",
)
_MESSAGES = {
    "Property": "3 uint32 int_value",
    "Properties": "1 string[] keys, 2 Property[] values",
    "Metric": "1 string name, 2 uint64 alias, 3 uint64 timestamp, 4 uint32 datatype, "
    "5 bool is_historical, 7 bool is_null, 9 Properties properties, 10 uint32 int_value, "
    "11 uint64 long_value, 12 float float_value, 13 double double_value, 14 bool boolean_value, "
    "15 string string_value",
    "Payload": "1 uint64 timestamp, 2 Metric[] metrics, 3 uint64 seq",
}


def _payload_class() -> Any:
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    kinds = descriptor_pb2.FieldDescriptorProto
    for title, fields in _MESSAGES.items():
        message = file.message_type.add(name=title)
        for number, kind, name in map(str.split, fields.split(", ")):
            label = kinds.LABEL_REPEATED if kind.endswith("[]") else kinds.LABEL_OPTIONAL
            field, kind = (
                message.field.add(name=name, number=int(number), label=label),
                kind.rstrip("[]"),
            )
            if kind in _MESSAGES:
                field.type, field.type_name = kinds.TYPE_MESSAGE, kind
            else:
                field.type = getattr(kinds, f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


Payload = _payload_class()


def span_of(datatype: int) -> int | None:
    return 2 ** _INTEGER_BITS[datatype] if datatype in _INTEGER_BITS else None


def value_of(metric: Any, datatype: int) -> object:
    """The metric's value, or None if it is null or of bad quality."""
    properties = dict(zip(metric.properties.keys, metric.properties.values, strict=False))
    bad = "Quality" in properties and properties["Quality"].int_value != GOOD_QUALITY
    value = next((getattr(metric, name) for name in _VALUES if metric.HasField(name)), None)
    if metric.is_null or bad:
        return None
    if datatype in _SIGNED and isinstance(value, int) and (span := span_of(datatype)):
        return (value + span // 2) % span - span // 2  # Signed numbers travel as unsigned ones.
    return value


def now_in_milliseconds() -> int:
    return time.time_ns() // 1_000_000


def rebirth_request() -> bytes:
    payload = Payload(timestamp=now_in_milliseconds())
    payload.metrics.add(name="Node Control/Rebirth", datatype=BOOLEAN, boolean_value=True)
    return bytes(payload.SerializeToString())

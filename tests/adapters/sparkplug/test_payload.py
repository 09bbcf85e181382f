"""The values of metrics."""

from adapters.sparkplug.payload import INT16, UINT16, Payload, value_of


def test_the_datatype_decides_the_sign():
    metric = Payload().metrics.add(int_value=2**16 - 5)
    assert value_of(metric, INT16) == -5
    assert value_of(metric, UINT16) == 2**16 - 5


def test_a_metric_of_bad_quality_has_no_value():
    metric = Payload().metrics.add(int_value=5)
    metric.properties.keys.append("Quality")
    metric.properties.values.add(int_value=0)
    assert value_of(metric, UINT16) is None

"""Holds JSON to the schema that floortwin publishes."""

from functools import cache

from jsonschema import Draft202012Validator

from floortwin.api.schema import schema_part


@cache
def validator(name):
    return Draft202012Validator(schema_part(name))


def assert_valid(value, name):
    """`name` is a part of `floortwin schema`, such as `results.solve`."""
    validator(name).validate(value)

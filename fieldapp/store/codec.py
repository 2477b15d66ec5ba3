"""Dataclasses to JSON values and back, strictly: "8.1" is not a number and NaN is not stored."""

from typing import Any, TypeVar

import cattrs

from fieldapp.errors import InputError

T = TypeVar("T")

# Far beyond any measurement, and small enough that no arithmetic on stored values overflows.
_LARGEST_FLOAT = 1e40
_LARGEST_INT = 2**62


def _exact(value: object, wanted: type) -> object:
    if type(value) is not wanted:
        raise TypeError
    return value


def _finite(value: object, _: type) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError
    if not abs(value) <= _LARGEST_FLOAT:
        raise ValueError
    return float(value)


def _whole(value: object, _: type) -> int:
    if type(value) is not int:
        raise TypeError
    if abs(value) > _LARGEST_INT:
        raise ValueError
    return value


# Defaults are left out, so a released default must never change. Unknown keys are ignored, so
# a later version can add fields.
_converter = cattrs.Converter(omit_if_default=True)
_converter.register_structure_hook(float, _finite)
_converter.register_structure_hook(int, _whole)
for _type in (str, bool):
    _converter.register_structure_hook(_type, _exact)


def encode(value: object) -> Any:
    return _converter.unstructure(value)


def decode(data: object, as_type: type[T]) -> T:
    """Build `as_type` from JSON values. The error names the first fields that do not fit."""
    try:
        return _converter.structure(data, as_type)
    except Exception as error:
        problems = "; ".join(cattrs.transform_error(error)[:3])
        raise InputError(f"Not a valid {as_type.__name__}: {problems}.") from error

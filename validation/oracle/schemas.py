"""JSON Schemas of the protocol's messages, derived from the catalogue."""

from typing import Any

from refimpl_validation import wire
from refimpl_validation.operation import REQUIRED, Input, Operation
from refimpl_validation.oracle.protocol import VERSION

Schema = dict[str, Any]

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
_SPECIAL = {"enum": ["NaN", "Infinity", "-Infinity"]}
_ELEMENTS: dict[str, Schema] = {
    "float": {"anyOf": [{"type": "number"}, _SPECIAL]},
    "int": {"type": "integer"},
    "bool": {"type": "boolean"},
    "str": {"type": "string"},
}
_OUTPUT_ELEMENT = {"anyOf": [{"type": ["number", "boolean"]}, _SPECIAL]}

HELLO_ANSWER: Schema = {
    **_DIALECT,
    "type": "object",
    "properties": {
        "protocol": {"const": VERSION},
        "name": {"type": "string"},
        "operations": {"type": "array", "items": {"type": "string"}},
    },
    "required": ["protocol", "operations"],
}


def request_schema(operation: Operation) -> Schema:
    """What the oracle sends. Every input is there, with or without a default."""
    inputs = _exactly({name: _input(each) for name, each in operation.inputs.items()})
    return {**_DIALECT, **_exactly({"operation": {"const": operation.name}, "inputs": inputs})}


def answer_schema(operation: Operation) -> Schema:
    """What may come back. Which outputs are due depends on the inputs, so none is required."""
    outputs = {
        name: {"description": each.description, **_or_null(_nested(_OUTPUT_ELEMENT, each.ndim))}
        for name, each in operation.outputs.items()
    }
    return {
        **_DIALECT,
        "type": "object",
        "properties": {
            "outputs": {"type": "object", "properties": outputs},
            "seconds": {"type": "number"},
            "refused": {"type": "string"},
            "unsupported": {"type": "string"},
            "error": {"type": "string"},
        },
        "oneOf": [{"required": [key]} for key in ("outputs", "refused", "unsupported", "error")],
    }


def _input(declared: Input) -> Schema:
    element = _ELEMENTS[declared.kind]
    if declared.choices:
        other = {**element, "description": "Sent only to be refused."}
        element = {"anyOf": [{"enum": list(declared.choices)}, other]}
    schema = _nested(element, declared.ndim)
    if declared.default is None:
        schema = _or_null(schema)
    default = {} if declared.default is REQUIRED else {"default": wire.to_plain(declared.default)}
    return {"description": declared.description, **schema, **default}


def _nested(element: Schema, ndim: int) -> Schema:
    return {"type": "array", "items": _nested(element, ndim - 1)} if ndim else element


def _or_null(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


def _exactly(properties: Schema) -> Schema:
    return {
        "type": "object",
        "properties": properties,
        "required": list(properties),
        "additionalProperties": False,
    }

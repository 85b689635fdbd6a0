"""Pydantic's errors as sentences in the user's own names."""

import re
import typing
from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import UnionType
from typing import Any

from pydantic import BaseModel, ValidationError

from planner.errors import Fault, Key, NestedInputError, suggestion

_EXPECTED = {
    "float": "a number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
    "dict": "a mapping of names to values",
    "model": "a mapping of keys to values",
}
_COMPARISONS = {
    "greater_than": ("gt", "above"),
    "greater_than_equal": ("ge", "at least"),
    "less_than": ("lt", "below"),
    "less_than_equal": ("le", "at most"),
}


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    if value is None or isinstance(value, bool):
        return "empty" if value is None else str(value).lower()
    text = str(value) if len(str(value)) <= 60 else str(value)[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def number_hint(value: Any) -> str:
    """What to do about text that was meant as a number."""
    if not isinstance(value, str) or not re.fullmatch(r"[-+−]?[\d.,' _]*\d[\d.,' _]*%?", value):
        return "Write a number, such as 0.5 or 1e6."
    if value.endswith("%"):
        return "Write a share as a fraction: 0.05 for 5%."
    return "Write it without quotes, with a decimal point and no thousands separator."


def subject(key: Key) -> str:
    """The value at `key`, as the subject of a sentence."""
    if not key:
        return "The file"
    if isinstance(key[-1], int):
        return f"Entry {key[-1] + 1} of {subject(key[:-1]).replace('Entry', 'entry', 1)}"
    return '"' + "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key)[1:] + '"'


def keys_at(annotation: Any, key: Key) -> list[str]:
    """The keys that the classes at `key` define. There are none where the user chooses the names."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return keys_at(arguments[0], key)
    if origin in (typing.Union, UnionType):
        return [name for argument in arguments for name in keys_at(argument, key)]
    if isinstance(annotation, type) and origin is None and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not key:
            return list(fields)
        return keys_at(fields[str(key[0])].annotation, key[1:]) if key[0] in fields else []
    return [name for argument in arguments for name in keys_at(argument, key[1:])] if key else []


def faults_of(error: ValidationError, config: type[BaseModel], data: Any) -> list[Fault]:
    """One fault for each bad value, with its key."""
    by_key: dict[Key, list[Any]] = {}
    for detail in error.errors(include_url=False):
        by_key.setdefault(_key_in(data, detail), []).append(detail)
    holders = {key[:length] for key in by_key for length in range(len(key))}
    faults: list[Fault] = []
    for key, details in by_key.items():
        # A union fails once for each alternative: keep those that got furthest.
        specific = [detail for detail in details if _expected(detail) is None]
        if key in holders:
            specific = [detail for detail in specific if detail["type"] != "too_short"]
        for detail in specific:
            faults += _specific_faults(detail, key, config)
        if not specific and key not in holders:
            faults.append(_wrong_kind(details, key))
    misspelt = {(fault.key[:-1], fault.remedy) for fault in faults}
    return [
        fault
        for fault in dict.fromkeys(faults)
        if not (
            fault.key
            and (fault.key[:-1], f'Did you mean "{fault.key[-1]}"?') in misspelt
            and "lacks" in fault.cause
        )
    ]


def _key_in(data: Any, detail: Any) -> Key:
    """The error's path, less the names that pydantic adds for the alternatives of a union."""
    key: list[str | int] = []
    path = detail["loc"]
    for part in path[:-1] if detail["type"] == "missing" else path:
        if (isinstance(data, Mapping) and part in data) or (
            isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        ):
            key.append(part)
            data = data[part]
    return (*key, path[-1]) if detail["type"] == "missing" else tuple(key)


def _expected(detail: Any) -> str | None:
    """What should have been written, if the value is of the wrong kind altogether."""
    kind = detail["type"]
    if kind in ("literal_error", "enum"):
        return str(detail["ctx"]["expected"]).replace("'", '"')
    if kind.endswith(("_type", "_parsing", "_from_float")):
        return _EXPECTED.get(kind.partition("_")[0])
    return None


def _wrong_kind(details: list[Any], key: Key) -> Fault:
    value = details[0]["input"]
    expected = " or ".join(dict.fromkeys(str(_expected(detail)) for detail in details))
    remedy = f"Write {expected}."
    if expected == "a number":
        return Fault(f"{subject(key)} is {shown(value)}, not a number.", number_hint(value), key=key)
    if expected == _EXPECTED["model"] and not isinstance(value, list):
        remedy = f"Write {expected}, and check the indentation."
    if isinstance(value, str) and (hint := suggestion(value, re.findall('"(.*?)"', expected))).startswith(
        "Did"
    ):
        remedy = hint
    return Fault(f"{subject(key)} cannot be {shown(value)}.", remedy, key=key)


def _specific_faults(detail: Any, key: Key, config: type[BaseModel]) -> Iterator[Fault]:
    kind, context, value = detail["type"], detail.get("ctx", {}), detail["input"]
    if kind == "extra_forbidden":
        where = f" of {subject(key[:-1])}" if key[:-1] else ""
        remedy = suggestion(str(key[-1]), dict.fromkeys(keys_at(config, key[:-1])))
        yield Fault(f'"{key[-1]}" is not a key{where}.', remedy, key=key)
    elif kind == "missing":
        lacking = f"entry {key[-1] + 1}" if isinstance(key[-1], int) else f'"{key[-1]}"'
        yield Fault(f"{subject(key[:-1])} lacks {lacking}.", "Add it.", key=key)
    elif kind in _COMPARISONS:
        bound, words = _COMPARISONS[kind]
        yield Fault(f"{subject(key)} is {shown(value)}.", f"It must be {words} {context[bound]:g}.", key=key)
    elif kind == "finite_number":
        yield Fault(f"{subject(key)} is {shown(value)}.", "Write a finite number.", key=key)
    elif kind in ("too_short", "too_long"):
        limit = (
            f"at least {context['min_length']}" if kind == "too_short" else f"at most {context['max_length']}"
        )
        yield Fault(f"{subject(key)} has {context['actual_length']} entries.", f"Give {limit}.", key=key)
    elif isinstance(context.get("error"), NestedInputError):
        yield from (replace(fault, key=(*key, *fault.key)) for fault in context["error"].faults)
    elif kind == "value_error":
        # A message that begins in lower case goes on from the value's name.
        message = str(context["error"])
        owner = key[:-1] if detail["loc"][-1:] == ("[key]",) else key
        yield Fault(f"{subject(owner)} {message}" if message[:1].islower() else message, key=key)
    else:
        yield Fault(f"{subject(key)} cannot be {shown(value)}.", f"{detail['msg']}.", key=key)

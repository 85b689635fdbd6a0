"""Plain values as YAML that this package, and any other reader, reads back unchanged."""

import io
import itertools
from typing import Any

import numpy as np
import yaml

from planner.inputs.yaml_parsing import SpeltDecimal, SpeltInteger, plain_value

LINE_WIDTH = 110


class _Dumper(getattr(yaml, "CSafeDumper", yaml.SafeDumper)):  # type: ignore[misc]
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: Any, text: str) -> Any:
    style = None if isinstance(plain_value(text), str) else "'"
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


def _spelt(dumper: Any, number: Any) -> Any:
    # Under the tag that PyYAML itself would guess, the spelling is written bare.
    return dumper.represent_scalar(dumper.resolve(yaml.ScalarNode, str(number), (True, False)), str(number))


_Dumper.add_representer(str, _text)
_Dumper.add_representer(SpeltInteger, _spelt)
_Dumper.add_representer(SpeltDecimal, _spelt)


class _Writer:
    """It emits what `yaml.dump` would, in a third of the time, since it builds no tree of nodes first."""

    def __init__(self, stream: io.StringIO) -> None:
        self._dumper = _Dumper(stream, allow_unicode=True, width=LINE_WIDTH)
        self._texts: dict[str, yaml.ScalarEvent] = {}

    def document(self, data: Any) -> None:
        emit = self._dumper.emit
        emit(yaml.StreamStartEvent())
        emit(yaml.DocumentStartEvent())
        self._write(self._scalar(data) or data, is_top=True)
        emit(yaml.DocumentEndEvent())
        emit(yaml.StreamEndEvent())

    def _write(self, value: Any, is_top: bool = False) -> None:
        """`value` is a scalar's event, or a collection."""
        emit, is_mapping = self._dumper.emit, isinstance(value, dict)
        if type(value) is yaml.ScalarEvent:
            emit(value)
            return
        entries = itertools.chain.from_iterable(value.items()) if is_mapping else value
        parts = [self._scalar(entry) or entry for entry in entries]
        is_innermost = all(type(part) is yaml.ScalarEvent and not part.style for part in parts)
        start = yaml.MappingStartEvent if is_mapping else yaml.SequenceStartEvent
        emit(start(None, None, True, flow_style=is_innermost and not (is_top and is_mapping)))
        for part in parts:
            self._write(part)
        emit(yaml.MappingEndEvent() if is_mapping else yaml.SequenceEndEvent())

    def _scalar(self, value: Any) -> yaml.ScalarEvent | None:
        if type(value) is float and "." in (text := repr(value)):
            return yaml.ScalarEvent(None, None, (True, False), text)
        if type(value) is str:
            return self._texts.get(value) or self._texts.setdefault(value, self._represented(value))
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
            return self._scalar(value.item())
        return None if isinstance(value, dict | list | tuple | np.ndarray) else self._represented(value)

    def _represented(self, value: Any) -> yaml.ScalarEvent:
        node = self._dumper.represent_data(value)
        bare, quoted = (
            node.tag == self._dumper.resolve(yaml.ScalarNode, node.value, (is_bare, not is_bare))
            for is_bare in (True, False)
        )
        return yaml.ScalarEvent(None, node.tag, (bare, quoted), node.value, style=node.style)


def dump_yaml(data: Any) -> str:
    """Keys keep their order, and the innermost lists and mappings are written in brackets."""
    _Writer(stream := io.StringIO()).document(data)
    return stream.getvalue()

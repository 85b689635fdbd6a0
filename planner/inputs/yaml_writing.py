"""Plain values as YAML that this package, and any other reader, reads back unchanged."""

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
_Dumper.add_multi_representer(np.generic, lambda dumper, number: dumper.represent_data(number.item()))
_Dumper.add_representer(np.ndarray, lambda dumper, array: dumper.represent_data(array.tolist()))


def dump_yaml(data: Any) -> str:
    """Keys keep their order, and the innermost lists and mappings are written in brackets."""
    flat = isinstance(data, dict) and not any(isinstance(v, dict | list | tuple) for v in data.values())
    text: str = yaml.dump(
        data,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=False if flat else None,
        width=LINE_WIDTH,
    )
    return text

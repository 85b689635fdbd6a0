"""The economy's JSON Schema, for editors. Running this module prints it."""

import json
from typing import Any

from planner.inputs.economy.schema import MAY_BE_EMPTY, Economy

_INCLUDE = {"type": "string", "pattern": r"\.ya?ml$", "description": "A file that holds this value."}


def economy_schema() -> dict[str, Any]:
    schema = Economy.model_json_schema()
    sectors = schema["properties"]["sectors"]
    sectors["additionalProperties"] = {"anyOf": [sectors["additionalProperties"], _INCLUDE]}
    for section in (schema, *schema["$defs"].values()):
        for key, entry in section["properties"].items():
            # Defaults are stated in words: those inside hold infinities, which JSON lacks.
            forms = {
                name: part for name, part in entry.items() if name not in ("title", "default", "description")
            }
            if "oneOf" in forms:
                forms["anyOf"] = forms.pop("oneOf")
            if key in MAY_BE_EMPTY:
                forms = {"anyOf": [*forms.get("anyOf", [forms]), _INCLUDE, {"type": "null"}]}
            section["properties"][key] = {"description": entry.get("description", ""), **forms}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


if __name__ == "__main__":
    print(json.dumps(economy_schema(), indent=2, allow_nan=False))

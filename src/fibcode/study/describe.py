"""The JSON schema of a study's file, for editors.

python -m fibcode.study.describe > workflow/study.schema.json
"""

import json
from typing import Any

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from fibcode.files.numbers import NUMBER, whole
from fibcode.study.finding import built_in, find_experiment
from fibcode.study.schema import Choice, as_list, as_paths
from fibcode.study.study import Study

_EXTENDS = "A study to build on, by name or path. Each key given here replaces that study's, whole."


class _AsWritten(GenerateJsonSchema):
    """Describes the shorthands that a file may use, besides the values that they stand for."""

    def function_before_schema(self, schema: Any) -> JsonSchemaValue:
        plain, function = super().function_before_schema(schema), schema["function"]["function"]
        if function in (as_list, as_paths):
            return {"anyOf": [plain, plain["items"]]}
        if function is str:  # which takes a whole number too
            return plain | {"type": ["string", "integer"]}
        if function is whole:  # an editor's YAML may take 10_000 or 1e7 for text
            return plain | {"type": ["integer", "string"], "pattern": f"^{NUMBER}$"}
        return plain

    def model_schema(self, schema: Any) -> JsonSchemaValue:
        plain = super().model_schema(schema)
        return (
            plain | {"type": ["object", "string"]} if issubclass(schema["cls"], Choice) else plain
        )

    def generate_inner(self, schema: Any) -> JsonSchemaValue:
        # Bounds that are set after a validator keep pydantic's own names.
        names = self.ValidationsMapping.numeric
        return {names.get(key, key): value for key, value in super().generate_inner(schema).items()}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def json_schema() -> str:
    ours: dict[str, Any] = {
        one.name: (one.settings | None, Field(None, description=one.title))
        for one in map(find_experiment, built_in())
    }
    about = Field(None, description=Study.model_fields["experiments"].description)
    experiments = create_model("Experiments", **ours), about
    study = create_model("Study", __base__=Study, __doc__=Study.__doc__, experiments=experiments)
    schema = study.model_json_schema(schema_generator=_AsWritten)
    keys = schema["properties"]
    keys["extends"] = {"description": _EXTENDS, "type": "string"}
    del schema["required"]
    schema["anyOf"] = [{"required": [key]} for key in ("sweeps", "experiments", "extends")]
    return json.dumps({"$schema": _AsWritten.schema_dialect, **schema}, indent=2) + "\n"


if __name__ == "__main__":
    print(json_schema(), end="")

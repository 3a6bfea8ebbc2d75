import json

import jsonschema
import pytest
import yaml

from fibcode.study.describe import json_schema

SCHEMA = json.loads(json_schema())


def test_the_committed_schema_is_current(project):
    stored = json.loads((project / "workflow" / "study.schema.json").read_text())
    assert stored == SCHEMA, "run: python -m fibcode.study.describe > workflow/study.schema.json"


def test_every_key_has_a_description():
    for section in [SCHEMA, *SCHEMA["$defs"].values()]:
        for key, value in section.get("properties", {}).items():
            assert value.get("description"), f"{section['title']}.{key}"


def test_the_manual_has_every_key_outside_the_optional_parts(project):
    manual = (project / "docs" / "studies.md").read_text(encoding="utf-8")
    for section in [SCHEMA, *map(SCHEMA["$defs"].get, ["Sweep", "BudgetSpec", "FitSpec"])]:
        assert not [key for key in section["properties"] if f"`{key}`" not in manual]


@pytest.mark.parametrize("name", ["test", "quick", "paper"])
def test_the_schema_accepts_our_studies_as_they_are_written(project, name):
    study = yaml.safe_load((project / "config" / f"{name}.yaml").read_text())
    jsonschema.validate(json.loads(json.dumps(study)), SCHEMA)  # in which every key is text


@pytest.mark.parametrize(
    "change", [{"p": 30}, {"size": 8}, {"sizes": []}, {"budget": {"max_shots": 0}}]
)
def test_the_schema_rejects_mistakes(change):
    sweep = {"sizes": 8, "p": [0.1], "decoder": "probe"}
    jsonschema.validate({"sweeps": {"a": sweep}}, SCHEMA)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"sweeps": {"a": sweep | change}}, SCHEMA)

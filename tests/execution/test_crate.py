"""The miniature's RO-Crate, as the `rocrate` library reads it."""

import hashlib
import json

import pytest
from rocrate.rocrate import ROCrate

from fibcode.audit.run import audit
from fibcode.execution.finish import finish
from fibcode.execution.planning.layout import Layout
from fibcode.execution.provenance.crate import write_crate
from fibcode.execution.provenance.record import CRATE, read_record, record_paths
from fibcode.study.load import load_study


def test_it_describes_the_run_and_every_result_with_its_hash(results):
    crate = ROCrate(results)
    assert "https://w3id.org/ro/wfrun/workflow/0.5" in [
        x.id for x in crate.root_dataset["conformsTo"]
    ]
    run = crate.get("#run")
    assert (
        run["instrument"] is crate.mainEntity and "ComputationalWorkflow" in crate.mainEntity.type
    )
    assert {one["name"]: one["value"] for one in run["object"]}["seed"] == 1
    made = {link.path for path in record_paths(results) for link in read_record(path).outputs}
    assert {file.id for file in run["result"]} == made
    for file in run["result"]:
        assert hashlib.sha256((results / file.id).read_bytes()).hexdigest() == file["sha256"]
    assert all((results / file.id).is_file() for file in crate.data_entities)
    fit = crate.get("#step/fits.provenance.json")
    counts, config, fits = (file.id for file in (*fit["object"], *fit["result"]))
    assert (counts, config[:8], fits) == ("counts.csv", "configs/", "fits.csv")


def test_it_changes_only_with_the_records_and_names_no_path_of_this_machine(results):
    before = (results / CRATE).read_text()
    assert str(results.anchor + results.parts[1] + "/") not in before
    write_crate(results)
    assert (results / CRATE).read_text() == before
    (results / "claims.provenance.json").unlink()
    write_crate(results)
    assert "claims.csv" not in {
        one["@id"] for one in json.loads((results / CRATE).read_text())["@graph"]
    }


@pytest.mark.parametrize(
    ("name", "damage", "kind"),
    [
        (CRATE, lambda text: text[:100], "changed"),
        (CRATE, lambda text: text.replace('"fits.csv"', '"other.csv"'), "changed"),
        (CRATE, None, "missing"),
        ("workflow/Snakefile", None, "missing"),
        ("workflow/rules/simulate.smk", lambda text: text + "# more", "changed"),
    ],
)
def test_an_audit_finds_damage_and_a_run_restores_what_is_deleted(results, name, damage, kind):
    path = results / name
    if damage:
        path.write_text(damage(path.read_text()))
    else:
        path.unlink()
    assert [(x.path, x.kind) for x in audit(results).chain.findings] == [(name, kind)]
    path.unlink(missing_ok=True)
    finish(Layout(load_study("test", {"results": str(results)})), (), ran_jobs=False)
    assert audit(results).chain.findings == [] and ROCrate(results).get("fits.csv")

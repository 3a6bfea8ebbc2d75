import yaml
from packaging.requirements import Requirement


def test_the_conda_file_has_the_lock_files_pins_for_its_python(project):
    conda = yaml.safe_load((project / "envs" / "environment.yaml").read_text())["dependencies"]
    python = {"python_full_version": conda[0].removeprefix("python=") + ".0"}
    locked = map(Requirement, (project / "envs" / "requirements.txt").read_text().splitlines())
    pins = {
        (pin.name, pin.specifier) for pin in locked if not pin.marker or pin.marker.evaluate(python)
    }
    assert {(pin.name, pin.specifier) for pin in map(Requirement, conda[-1]["pip"])} <= pins

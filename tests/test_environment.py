import yaml


def test_the_conda_file_has_the_pins_of_the_lock_file(project):
    lines = (project / "envs" / "requirements.txt").read_text().splitlines()
    pins = {line.partition(";")[0].strip() for line in lines}
    conda = yaml.safe_load((project / "envs" / "environment.yaml").read_text())
    assert {pin.replace("[reports]", "") for pin in conda["dependencies"][-1]["pip"]} <= pins

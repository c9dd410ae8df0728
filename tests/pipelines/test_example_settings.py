"""Each settings file of `init --example` must agree with the repository's dbt_project.yml."""

import pytest
import yaml
from harness import REPOSITORY

NAMES = sorted(path.name for path in (REPOSITORY / "sql").iterdir() if path.is_dir())
SETTINGS = REPOSITORY / "pyengine/_cli/example_settings"
OWN = (REPOSITORY / "dbt_project.yml").read_text()


def test_the_examples_have_the_repositorys_vars_between_them():
    found = [yaml.safe_load((SETTINGS / f"{name}.yml").read_text())["vars"] for name in NAMES]
    assert {key: value for each in found for key, value in each.items()} == (
        yaml.safe_load(OWN)["vars"]
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_new_project_has_its_pipelines_vars_with_their_comments(project, tmp_path, name):
    project.folder = tmp_path / "my-study"
    assert project.command("init", project.folder, "--example", name).code == 0
    written = (project.folder / "dbt_project.yml").read_text()

    block = OWN.partition(f"  # {name}\n")[2].partition("\n\n")[0]
    assert "  # " in block and block in written
    starter = yaml.safe_load((REPOSITORY / "pyengine/_cli/starter/dbt_project.yml").read_text())
    expected = starter | {"name": "my_study", "vars": starter["vars"] | yaml.safe_load(block)}
    assert yaml.safe_load(written) == expected
    # Parsing reads every model, so a var that is missing would stop it.
    project.run("ls")

"""duckdeck as a user installs it, outside the checkout."""

import sys

import pytest
from harness import REPOSITORY, git_copy, install_apart, run_program

pytestmark = pytest.mark.slow

EXAMPLES = {"wheel": ["schedule_a", "state_weights"], "git": ["corporate", "income_portions"]}


def contents(folder):
    files = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {(path.name, path.read_bytes()) for path in files if path.is_file()}


@pytest.mark.parametrize("route", EXAMPLES)
def test_init_build_and_report_work(tmp_path, route):
    source = git_copy(tmp_path / "source")
    pip = (sys.executable, "-m", "pip")
    wanted = f"git+{source.as_uri()}"
    if route == "wheel":
        run_program(*pip, "wheel", "--no-deps", source, folder=tmp_path)
        [wanted] = tmp_path.glob("*.whl")
    scripts = install_apart(wanted, tmp_path / "new")
    source.rename(tmp_path / "gone")

    program, demo = scripts / "duckdeck", tmp_path / "demo"
    run_program(program, "init", "demo", folder=tmp_path)
    assert "Published" in run_program(program, "build", folder=demo)
    run_program(program, "report", folder=demo)
    assert "Model graph" in (demo / "target/report.html").read_text()

    # The release test builds each example from `init`. Here it is enough that every file came.
    for name in EXAMPLES[route]:
        run_program(program, "init", "--example", name, folder=tmp_path)
        for top in ("sql", "seeds", "tests/sql"):
            assert contents(REPOSITORY / top / name) <= contents(tmp_path / name)
        run_program(program, "compile", folder=tmp_path / name)

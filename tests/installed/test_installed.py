"""duckdeck as a user installs it, outside the checkout."""

import sys

import pytest
from harness import REPOSITORY, git_copy, install_apart, run_program

pytestmark = pytest.mark.slow

EXAMPLES = {"wheel": ["schedule_a", "state_weights"], "git": ["corporate", "income_portions"]}
# The release test builds each example from `init`. For these it is enough that every file came.
COMPILED_ONLY = {"corporate", "state_weights"}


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

    for words in (["demo"], *(["--example", name] for name in EXAMPLES[route])):
        run_program(scripts / "duckdeck", "init", *words, folder=tmp_path)
        folder = tmp_path / words[-1]
        if folder.name in COMPILED_ONLY:
            compiled = run_program(scripts / "duckdeck", "compile", folder=folder)
            assert all(
                path.name in compiled for path in (REPOSITORY / "sql" / folder.name).rglob("*.sql")
            )
            continue
        assert "Published" in run_program(scripts / "duckdeck", "build", folder=folder)
        run_program(scripts / "duckdeck", "report", folder=folder)
        assert "Model graph" in (folder / "target/report.html").read_text()

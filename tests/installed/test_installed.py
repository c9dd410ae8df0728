"""duckdeck as a user installs it, outside the checkout."""

import sys
import sysconfig
from pathlib import Path

import pytest
from harness import git_copy, run_program

pytestmark = pytest.mark.slow

EXAMPLES = {"wheel": ["schedule_a", "state_weights"], "git": ["corporate", "income_portions"]}


@pytest.mark.parametrize("route", EXAMPLES)
def test_init_build_and_report_work(tmp_path, route):
    source = git_copy(tmp_path / "source")
    pip = (sys.executable, "-m", "pip")
    wanted = f"git+{source.as_uri()}"
    if route == "wheel":
        run_program(*pip, "wheel", "--no-deps", source, folder=tmp_path)
        [wanted] = tmp_path.glob("*.whl")
    run_program(sys.executable, "-m", "venv", "--without-pip", "new", folder=tmp_path)
    scripts = tmp_path / "new/bin"
    run_program(
        *pip, "--python", scripts / "python", "install", "--no-deps", wanted, folder=tmp_path
    )
    # It borrows this environment's libraries, but not its link to the checkout.
    [libraries] = tmp_path.glob("new/lib/*/site-packages")
    (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source.rename(tmp_path / "gone")
    code = "import pyengine; print(pyengine.__file__)"
    found = run_program(scripts / "python", "-c", code, folder=tmp_path)
    assert Path(found.strip()).is_relative_to(libraries)

    for words in (["demo"], *(["--example", name] for name in EXAMPLES[route])):
        run_program(scripts / "duckdeck", "init", *words, folder=tmp_path)
        folder = tmp_path / words[-1]
        assert "Published" in run_program(scripts / "duckdeck", "build", folder=folder)
        run_program(scripts / "duckdeck", "report", folder=folder)
        assert "Model graph" in (folder / "target/report.html").read_text()

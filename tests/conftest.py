import fcntl

import pytest
from harness import Sandbox, Workspace, build, copy_of_repository
from twin import Twin


@pytest.fixture(autouse=True)
def no_personal_profile(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("PROFILES_DIR", "PROJECT_DIR", "TARGET"):
        monkeypatch.delenv(f"DBT_{name}", raising=False)


def pytest_addoption(parser):
    parser.addoption("--also-on-spark", action="store_true", help="compare macros' rows on Spark")


def sandbox(request, blind=False):
    is_twin = request.config.getoption("--also-on-spark")
    return Sandbox(blind, Twin(most_rows=5000, repeats=False) if is_twin else None)


@pytest.fixture
def db(request):
    return sandbox(request)


@pytest.fixture(params=["typed", "blind"])
def either_db(request):
    """The macros must agree whether or not they can look up the input's columns."""
    return sandbox(request, blind=request.param == "blind")


@pytest.fixture
def project(tmp_path, capsys):
    workspace = Workspace(tmp_path / "shop", capsys)
    return workspace.write({"dbt_project.yml": "name: shop\nmodels:\n  +materialized: table\n"})


@pytest.fixture(scope="session")
def built_repository(tmp_path_factory, worker_id):
    """The folder of all four pipelines, built once for all workers. Copy it before writing."""
    top = tmp_path_factory.getbasetemp()
    top = top if worker_id == "master" else top.parent
    with (top / "repository.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (top / "repository").exists():
            folder = copy_of_repository(tmp_path_factory.mktemp("building"))
            build(folder)
            folder.rename(top / "repository")
    return top / "repository"

import pytest
from harness import Sandbox, Workspace


@pytest.fixture(autouse=True)
def no_personal_profile(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("PROFILES_DIR", "PROJECT_DIR", "TARGET"):
        monkeypatch.delenv(f"DBT_{name}", raising=False)


@pytest.fixture
def db():
    return Sandbox()


@pytest.fixture(params=["typed", "blind"])
def either_db(request):
    """The macros must agree whether or not they can look up the input's columns."""
    return Sandbox(blind=request.param == "blind")


@pytest.fixture
def project(tmp_path, capsys):
    workspace = Workspace(tmp_path / "shop", capsys)
    return workspace.write({"dbt_project.yml": "name: shop\nmodels:\n  +materialized: table\n"})

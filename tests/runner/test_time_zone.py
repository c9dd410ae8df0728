"""The machine's time zone changes no result, and the profile's does."""

import sys

import pytest
from harness import run_program


@pytest.mark.parametrize(("settings", "year"), [("", 2023), ("TimeZone: America/Chicago", 2022)])
def test_an_instant_is_read_in_utc_unless_the_profile_says(project, settings, year):
    target = f"{{type: duckdb, path: shop.duckdb, settings: {{{settings}}}}}"
    project.write(
        {
            "profiles.yml": f"shop: {{target: t, outputs: {{t: {target}}}}}",
            "models/a.sql": "select year(timestamptz '2023-01-01 00:30:00Z')",
        }
    )
    command = (sys.executable, "-m", "pyengine", "build")
    run_program(*command, folder=project.folder, TZ="America/New_York")
    assert project.query("from a") == [(year,)]

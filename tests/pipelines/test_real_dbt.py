"""The repository's project gives the same tables under dbt-core as under duckdeck."""

import os
import subprocess

import duckdb
import pytest
from harness import build, copy_of_repository
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.slow

PROFILE = "duckdeck: {target: t, outputs: {t: {type: duckdb, path: by_dbt.duckdb}}}"


@pytest.mark.skipif("DBT" not in os.environ, reason="set DBT to a dbt that has dbt-duckdb")
def test_dbt_builds_the_same_tables(tmp_path):
    ours = build(copy_of_repository(tmp_path / "ours"))
    folder = copy_of_repository(tmp_path / "theirs")
    (folder / "profiles.yml").write_text(PROFILE)
    command = [os.environ["DBT"], "--no-send-anonymous-usage-stats", "build"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-5000:]

    with duckdb.connect(folder / "by_dbt.duckdb", read_only=True) as theirs:
        for name in ours("select table_name from duckdb_tables()").table_name:
            query = f"from {name} order by all"
            assert_frame_equal(
                ours(query), theirs.sql(query).df(), check_dtype=False, rtol=1e-9, obj=name
            )

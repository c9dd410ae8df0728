from secrets import token_hex

import pytest
from twin import shared_spark


@pytest.fixture(autouse=True, scope="session")
def small_java():
    """Most queries are small and run once, so the optimising compiler costs more than it saves."""
    options = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m -XX:+UseSerialGC"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("JAVA_TOOL_OPTIONS", options)
        yield


@pytest.fixture
def shop(project):
    """A build joins the session that is running, so each project has a schema of its own."""
    shared_spark()
    project.schema = f"s{token_hex(4)}"
    target = (
        f"{{type: spark, schema: {project.schema}, settings: {{spark.sql.shuffle.partitions: 2}}}}"
    )
    return project.write(
        {
            "profiles.yml": f"shop: {{target: t, outputs: {{t: {target}}}}}",
            "models/a.sql": "select {{ var('n', 1) }} as n",
            "models/v.sql": "{{ config(materialized='view') }} select n from {{ ref('a') }}",
            "models/b.sql": "select v.n * 10 as n from {{ ref('v') }}",
            "tests/small.sql": "select * from {{ ref('b') }} where n > 50",
        }
    )

"""No result moves with the time zone of Spark's session, of Java or of the machine."""

import csv
import json
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from harness import run_program
from twin import shared_spark

from pyengine._errors import DuckdeckError

pytestmark = pytest.mark.spark

# Either side of midnight; an hour that New York skipped, and one that it had twice; its last
# day of local mean time; and a day that the change of calendar skipped.
TIMES = [
    *("2022-12-31 23:30:00", "2023-01-01 00:30:00.000001"),
    *("2023-03-12 02:30:00", "2023-11-05 01:30:00"),
    *("1883-11-18 12:01:00", "1582-10-10 00:00:00"),
]
MOMENTS = [datetime.fromisoformat(text) for text in TIMES]
MICROS = [(moment - datetime(1970, 1, 1)) // timedelta(microseconds=1) for moment in MOMENTS]
# Each relation, with its columns that have no zone (t) and that have one (z).
ORIGINS = {
    "{{ ref('seeded') }}": "tz",
    "{{ source('files', 'new') }}": "tz",
    "{{ source('files', 'old') }}": "t",
    "default.kept_parquet": "tz",
    "{{ ref('framed') }}": "tz",
    "{{ ref('native') }}": "tz",
}


def write_parquet(folder):
    import pyarrow as pa
    from pyarrow import parquet

    plain = pa.table({"id": range(len(TIMES)), "t": MOMENTS})
    zoned = pa.array([moment.replace(tzinfo=UTC) for moment in MOMENTS])
    parquet.write_table(plain.append_column("z", zoned), folder / "new.parquet")
    parquet.write_table(plain, folder / "old times.parquet", use_deprecated_int96_timestamps=True)


def test_times_keep_their_place_in_a_joined_session(project):
    selects = [
        f"select {n} as origin, id, typeof({name}) = 'TIMESTAMP' as is_plain, year({name}), "
        f"day({name}), epoch_us({name}), "
        + ("t, t at time zone 'UTC'" if name == "t" else "z at time zone 'UTC', z")
        + f" from {relation}"
        for n, (relation, names) in enumerate(ORIGINS.items())
        for name in names
    ]
    project.write(
        {
            "profiles.yml": "shop: {target: t, outputs: {t: {type: spark, schema: s}}}",
            "seeds/seeded.csv": "id,t,z\n" + "".join(f"{n},{t},{t}\n" for n, t in enumerate(TIMES)),
            "seeds/s.yml": "seeds: [{name: seeded, config: {column_types: {z: timestamptz}}}]",
            "models/s.yml": """
                sources:
                  - name: files
                    tables:
                      - {name: new, config: {external_location: new.parquet}}
                      - {name: old, config: {external_location: old times.parquet}}
            """,
            "models/framed.py": "def model(dbt, session):\n    return dbt.ref('seeded').df()",
            "models/native.py": "def model(dbt, session):\n    return dbt.ref('seeded').to_spark()",
            "models/viewed.sql": "{{ config(materialized='view') }}"
            "select id, epoch_us(t) as micros from {{ ref('seeded') }}",
            "models/orc.sql": "select * from default.kept_orc",
            "models/times.sql": "{{ config(materialized='external', location='times.csv') }}"
            + " union all ".join(selects),
        }
    )
    write_parquet(project.folder)
    program = Path(__file__).with_name("joined_session.py")
    rows = ", ".join(map(str, enumerate(TIMES)))
    printed = run_program(
        sys.executable, program, rows, folder=project.folder, TZ="America/New_York"
    )

    expected = [
        [n, id, str(name == "t").lower(), moment.year, moment.day, MICROS[id], text, f"{text}+00"]
        for n, names in enumerate(ORIGINS.values())
        for name in names
        for id, (text, moment) in enumerate(zip(TIMES, MOMENTS, strict=True))
    ]
    _, *written = csv.reader((project.folder / "times.csv").read_text().splitlines())
    assert sorted(written) == sorted([list(map(str, row)) for row in expected])
    found = json.loads((project.folder / "found.json").read_text())
    assert found == {"is_active": True, "changed": [], "view": MICROS}
    assert "z) is taken in UTC" in printed.replace('"', "")
    assert "`kept_orc` move with Java's time zone, here America/New_York" in printed
    assert "`kept_parquet` move" not in printed


def test_a_python_model_may_not_change_the_time_zone():
    engine = shared_spark()
    engine.spark.conf.set("spark.sql.session.timeZone", "Asia/Tokyo")
    rows = engine.session.sql("select 1 as n")
    with pytest.raises(DuckdeckError, match="needs to be UTC"), engine.registered(rows):
        pass
    assert engine.spark.conf.get("spark.sql.session.timeZone") == "UTC"


@pytest.mark.parametrize("expression", ["z at time zone 'Asia/Tokyo'", "z::date", "z::varchar"])
def test_what_needs_a_local_time_is_refused(expression):
    rows = "(values ('2023-01-01 00:30:00Z'::timestamptz)) as t (z)"
    with pytest.raises(DuckdeckError, match="no exact translation"):
        shared_spark().query(f"select {expression} from {rows}")

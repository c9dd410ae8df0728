"""A user's program, which builds the project in its folder from a Spark session in Tokyo's time."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pyspark.sql import SparkSession

import pyengine
from pyengine._engines.spark.engine import SparkEngine

ZONE = "spark.sql.session.timeZone"
SETTINGS = {
    ZONE: "Asia/Tokyo",
    "spark.sql.timestampType": "TIMESTAMP_NTZ",
    "spark.sql.parquet.inferTimestampNTZ.enabled": "false",
    "spark.sql.parquet.datetimeRebaseModeInRead": "LEGACY",
    "spark.sql.parquet.datetimeRebaseModeInWrite": "LEGACY",
    "spark.sql.parquet.int96RebaseModeInRead": "LEGACY",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MILLIS",
    "spark.sql.shuffle.partitions": "1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
}


def main(rows):
    spark = SparkSession.builder.master("local[1]").config(map=SETTINGS).getOrCreate()
    writer = spark.newSession()
    writer.conf.set("spark.sql.parquet.datetimeRebaseModeInWrite", "CORRECTED")
    writer.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
    times = "id, cast(t as timestamp_ntz) as t, cast(t || 'Z' as timestamp_ltz) as z"
    for format in ("parquet", "orc"):
        select = f"select {times} from values {rows} as v (id, t)"
        writer.sql(f"create table kept_{format} using {format} as {select}")

    pyengine.build(".")
    ThreadPoolExecutor().submit(lambda: SparkEngine().close()).result()
    found = {
        "is_active": SparkSession.getActiveSession() is spark,
        "changed": [name for name, value in SETTINGS.items() if spark.conf.get(name) != value],
        "view": [row[0] for row in spark.sql("select micros from s.viewed order by id").collect()],
    }
    Path("found.json").write_text(json.dumps(found))


if __name__ == "__main__":
    main(sys.argv[1])

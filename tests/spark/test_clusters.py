"""The command against Spark servers that the test starts on loopback, and across two runs."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from harness import free_port, run_program

pytestmark = pytest.mark.spark

SETTINGS = "settings: {spark.sql.shuffle.partitions: 4%s}"
SHOW = ("show", "--limit", "-1", "--inline", "from {{ ref('filled') }} order by id")
# The servers run in one time zone, and the command in another.
TIMES = ("2022-12-31 23:30:00", "2023-03-12 02:30:00", "1883-11-18 12:01:00")


@contextmanager
def server(folder, port, program, *words):
    import pyspark

    home = Path(pyspark.__file__).parent
    variables = {"SPARK_HOME": str(home), "SPARK_SCALA_VERSION": "2.13", "TZ": "Asia/Tokyo"}
    with (folder / f"{port}.log").open("w") as log:
        command = [home / "bin" / program, *map(str, words)]
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | variables, stdout=log, stderr=log
        )
    try:
        for _ in range(120):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.5)
        yield
    finally:
        process.terminate()
        process.wait()


def duckdeck(project, *words, **options):
    command = (sys.executable, "-m", "pyengine", *words)
    return run_program(*command, folder=project.folder, TZ="America/New_York", **options)


def compare_with_duckdb(project, keys):
    rows = "\n".join(
        f"{n},{n % 3},{n * 37 % 50},{n * 1.5 if n % 4 else ''},{TIMES[n % 3]}" for n in range(300)
    )
    outputs = f"{{d: {{type: duckdb, path: shop.duckdb}}, s: {{type: spark, {keys}}}}}"
    project.write(
        {
            "profiles.yml": f"shop: {{target: d, outputs: {outputs}}}",
            "seeds/returns.csv": f"id,c,x,y,t\n{rows}",
            "models/framed.py": "def model(dbt, session):\n    return dbt.ref('returns').df()",
            "models/dated.sql": "select *, year(t) as year, "
            "epoch_us(t at time zone 'UTC') as micros from {{ ref('framed') }}",
            "models/filled.sql": "{{ duckdeck.hot_deck(ref('dated'), 'id', 'y', cells='c', match_on='x') }}",  # noqa: E501
        }
    ).run("build")
    expected = project.run(*SHOW).out
    assert "Published to Spark" in duckdeck(project, "build", "-t", "s")
    assert "imputed" in expected and expected in duckdeck(project, *SHOW, "-t", "s")


def test_a_standalone_master_with_two_workers(project, tmp_path):
    master, *workers = (free_port() for _ in range(3))
    address = f"spark://127.0.0.1:{master}"
    with ExitStack() as servers:
        for port in (master, *workers):
            kind = "master.Master" if port == master else "worker.Worker"
            words = [f"org.apache.spark.deploy.{kind}", "--host", "127.0.0.1", "--port", port]
            words += ["--webui-port", free_port()]
            if port != master:
                words += [
                    "--cores",
                    1,
                    "--memory",
                    "1g",
                    "--work-dir",
                    tmp_path / str(port),
                    address,
                ]
            servers.enter_context(server(tmp_path, port, "spark-class", *words))
        compare_with_duckdb(
            project, f"master: '{address}', " + SETTINGS % ", spark.ui.enabled: false"
        )
    for port in workers:
        logs = (tmp_path / str(port)).glob("*/*/stderr")
        assert any(
            "Registered with driver" in log.read_text()
            or "Successfully registered" in log.read_text()
            for log in logs
        )


def test_spark_connect(project, tmp_path):
    port = free_port()
    settings = {"binding.port": port, "binding.address": "127.0.0.1"}
    words = [
        w for name, v in settings.items() for w in ("--conf", f"spark.connect.grpc.{name}={v}")
    ]
    words += ["--conf", "spark.ui.enabled=false", "--master", "local[2]"]
    words += [
        "--class",
        "org.apache.spark.sql.connect.service.SparkConnectServer",
        "spark-internal",
    ]
    with server(tmp_path, port, "spark-submit", *words):
        compare_with_duckdb(project, f"remote: 'sc://127.0.0.1:{port}', " + SETTINGS % "")
    printed = duckdeck(project, "build", "-t", "s", expect=2)
    assert "Cannot start on Spark" in printed and "Traceback" not in printed

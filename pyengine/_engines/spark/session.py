"""Starts or joins a Spark session, and puts its errors into words."""

import logging
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pyengine._errors import DuckdeckError, SqlError

# The translation is right only under these.
REQUIRED_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.ansi.doubleQuotedIdentifiers": "false",
    "spark.sql.caseSensitive": "false",
    "spark.sql.decimalOperations.allowPrecisionLoss": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.legacy.statisticalAggregate": "false",
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
    "spark.sql.variable.substitute": "false",
}
_DEFAULTS = {
    # Spark's own catalog forgets its tables when it stops.
    "spark.sql.catalogImplementation": "hive",
    "spark.log.level": "OFF",
    "spark.ui.showConsoleProgress": "false",
}


def open_session(
    master: str | None, remote: str | None, settings: Mapping[str, Any]
) -> tuple[Any, bool]:
    """A session of duckdeck's own, and whether it is to be stopped at the end."""
    try:
        from pyspark.sql import SparkSession
    except ImportError:
        raise DuckdeckError(
            "A Spark target needs the extra: in duckdeck's folder, run pip install '.[spark]'."
        ) from None
    given = {
        name: str(v).lower() if isinstance(v, bool) else str(v) for name, v in settings.items()
    }
    for name, value in REQUIRED_SETTINGS.items():
        if given.get(name, value) != value:
            raise DuckdeckError(f"duckdeck needs {name} to be {value}. Remove that setting.")
    # These would print each error a second time, as JSON.
    for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
        logging.getLogger(name).disabled = True
    # Rows travel as Arrow tables, so PySpark's doubt about pandas 3 does not apply.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    running = SparkSession.getActiveSession()
    try:
        builder = SparkSession.Builder()
        if remote:
            session = builder.remote(remote).create()
            _require_answer(session)
        elif running:
            session = running.newSession()
        else:
            builder = builder.master(master) if master else builder
            session = builder.appName("duckdeck").config(map={**_DEFAULTS, **given}).getOrCreate()
            given = {}
        for name, value in (given | REQUIRED_SETTINGS).items():
            session.conf.set(name, value)
        version = session.version
    except Exception as error:
        raise DuckdeckError(
            f"Cannot start on Spark. Check the profile, and that Java 17 is there.\n{cause(error)}"
        ) from None
    if int(version.split(".")[0]) < 4:
        raise DuckdeckError(f"duckdeck needs Spark 4 or later, and this is {version}.")
    return session, bool(remote) or not running


def _require_answer(session: Any) -> None:
    """By default the client would wait ten minutes for a server that is not there."""
    from pyspark.sql.connect.client.retries import DefaultPolicy

    usual = session.client.get_retry_policies()
    session.client.set_retry_policies([DefaultPolicy(max_retries=3)])
    try:
        session.conf.get("spark.sql.ansi.enabled")
    except Exception:
        session.release_session_on_close = False
        session.stop()
        raise
    session.client.set_retry_policies(usual)


def cause(error: BaseException) -> str:
    """The message without Java's stack, Spark's plan or the translated SQL."""
    text = str(error)
    if own := re.search(r"\[USER_RAISED_EXCEPTION\] (.*?) SQLSTATE", text, re.DOTALL):
        return own[1]
    if "Exception thrown in awaitResult" in text:
        text = text.partition("Caused by: ")[2] or text
    return re.split(r"\n\tat |\nJVM stacktrace|\n== | SQLSTATE", text)[0].strip()


@contextmanager
def explained(sql: str) -> Iterator[None]:
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    try:
        yield
    except (PySparkException, Py4JError) as error:
        raise SqlError(cause(error), sql) from None

"""Starts or joins a Spark session, and puts its errors into words."""

import logging
import re
import signal
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from pyengine._errors import DuckdeckError, SqlError

TIME_ZONE = "spark.sql.session.timeZone"
# The translation is right only under these.
REQUIRED_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.ansi.doubleQuotedIdentifiers": "false",
    "spark.sql.caseSensitive": "false",
    # With it, planning takes time that is exponential in the number of columns.
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.decimalOperations.allowPrecisionLoss": "false",
    "spark.sql.files.ignoreCorruptFiles": "false",
    "spark.sql.files.ignoreMissingFiles": "false",
    "spark.sql.legacy.statisticalAggregate": "false",
    # The old calendar would shift times before 1900, by Java's time zone.
    **{
        f"spark.sql.parquet.{kind}RebaseModeIn{use}": "CORRECTED"
        for kind in ("datetime", "int96")
        for use in ("Read", "Write")
    },
    "spark.sql.parquet.inferTimestampNTZ.enabled": "true",
    "spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS",
    "spark.sql.parser.escapedStringLiterals": "false",
    TIME_ZONE: "UTC",
    "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
    "spark.sql.variable.substitute": "false",
}
_DEFAULTS = {
    # Spark's own catalog forgets its tables when it stops.
    "spark.sql.catalogImplementation": "hive",
    "spark.log.level": "OFF",
    "spark.ui.showConsoleProgress": "false",
}
# On one machine, nothing need listen on the network.
_LOCAL_DEFAULTS = {"spark.driver.host": "127.0.0.1", "spark.ui.enabled": "false"}


def open_session(
    master: str | None, remote: str | None, settings: Mapping[str, Any]
) -> tuple[Any, Callable[[], object]]:
    """A session of duckdeck's own, and what to call at the end."""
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
        if given.get(name, value).lower() != value.lower():
            raise DuckdeckError(f"duckdeck needs {name} to be {value}. Remove that setting.")
    # Py4J would print a traceback for Ctrl-C.
    logging.getLogger().addFilter(_is_not_from_py4j)
    # These would print each error a second time, as JSON.
    for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
        logging.getLogger(name).disabled = True
    # Rows travel as Arrow tables, so PySpark's doubt about pandas 3 does not apply.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    running = SparkSession.getActiveSession() or _of_another_thread(SparkSession)
    try:
        builder = SparkSession.Builder()
        if remote:
            session = builder.remote(remote).create()
            _require_answer(session)
        elif running:
            session = running.newSession()
            # Memory and the like were settled when it started.
            given = {name: v for name, v in given.items() if session.conf.isModifiable(name)}
        else:
            builder = builder.master(master) if master else builder
            usual = _DEFAULTS | (_LOCAL_DEFAULTS if (master or "").startswith("local") else {})
            on_interrupt = signal.getsignal(signal.SIGINT)
            session = builder.appName("duckdeck").config(map={**usual, **given}).getOrCreate()
            given = {}
            if signal.getsignal(signal.SIGINT) is not on_interrupt:
                # PySpark's handler talks to Java in the middle of another exchange, and fails.
                signal.signal(signal.SIGINT, on_interrupt)
        for name, value in (given | REQUIRED_SETTINGS).items():
            session.conf.set(name, value)
        version = session.version
    except Exception as error:
        raise DuckdeckError(
            f"Cannot start on Spark. Check the profile, and that Java 17 is there.\n{cause(error)}"
        ) from None
    if int(version.split(".")[0]) < 4:
        raise DuckdeckError(f"duckdeck needs Spark 4 or later, and this is {version}.")
    return session, session.stop if remote or not running else partial(_activate, running)


def _activate(session: Any) -> None:
    """Making a DataFrame makes its session the active one, so ours has taken the user's place."""
    # If Spark has died, the build's own error says so.
    with suppress(Exception):
        session.createDataFrame([], "n int")


def _of_another_thread(sessions: Any) -> Any:
    """The builder would find this one too, and change its settings."""
    default = sessions._instantiatedSession
    return default if default and default._sc._jsc is not None else None


def _is_not_from_py4j(record: logging.LogRecord) -> bool:
    return "py4j" not in record.pathname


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
    if "Unable to instantiate" in text and "MetaStoreClient" in text:
        return (
            "Cannot open Spark's catalog. If it is the folder metastore_db, close the other "
            "program that has it open. Otherwise check hive-site.xml."
        )
    return re.split(r"\n\tat |\nJVM stacktrace|\n== | SQLSTATE", text)[0].strip()


@contextmanager
def explained(sql: str) -> Iterator[None]:
    from py4j.protocol import Py4JError
    from pyspark.errors import PySparkException

    try:
        yield
    except (PySparkException, Py4JError) as error:
        raise SqlError(cause(error), sql) from None

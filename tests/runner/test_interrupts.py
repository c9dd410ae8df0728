"""Ctrl-C reaches work that does not listen for it, and nothing else passes for Ctrl-C."""

import signal
import socket
import threading
import time
from pathlib import Path

import pytest
from harness import start

import pyengine
from pyengine._engines.database import Database
from pyengine._engines.duckdb_staging import DuckdbStaging
from pyengine._errors import SqlError
from pyengine._jobs import command_files
from pyengine._runner.build import artifacts, schedule

ENDLESS = "select sum(hash(range)) as total from range(1000000000000)"


def with_model(project, *lines):
    body = "\n    ".join([*lines, "return dbt.ref('one')"])
    model = f"def model(dbt, session):\n    {body}\n"
    return project.write({"models/one.sql": "select 1 as n", "models/busy.py": model})


def stop_when_busy(project, stop, pause=0.3):
    with start("build", cwd=project.folder) as build:
        try:
            assert any("at work" in line for line in build.stdout)
            time.sleep(pause)
            build.send_signal(stop)
            printed = build.communicate(timeout=60)[0]
        finally:
            build.kill()
    assert build.returncode == 130
    assert printed.count("Interrupted") == 1
    assert "Traceback" not in printed
    return printed


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_query_is_stopped_though_the_main_thread_hears_nothing(project, stop):
    # DuckDB is deaf only by chance. A handler that does nothing makes it so every time.
    with_model(
        project,
        "import signal",
        f"signal.signal({int(stop)}, lambda *_: None)",
        "print('at work', flush=True)",
        f"try: session.sql('{ENDLESS}').fetchall()",
        "except Exception: print('cut short')",
    )
    assert "cut short" in stop_when_busy(project, stop)
    assert project.tables() == set()


def test_a_model_that_hides_the_signal_cannot_start_another_query(project):
    attempt = (f"try: session.sql('{ENDLESS}').fetchall()", "except BaseException: pass")
    with_model(
        project, "print('at work', flush=True)", *attempt * 3, f"return session.sql('{ENDLESS}')"
    )
    stop_when_busy(project, signal.SIGINT)
    assert project.tables() == set()


STUBBORN = {
    "a library": ["import hashlib", "hashlib.pbkdf2_hmac('sha256', b'a', b'b', 2**31 - 1)"],
    "its own connection": [f"session.cursor().sql('{ENDLESS}').fetchall()"],
    "its own thread": [
        "import threading, time",
        "threading.Thread(target=time.sleep, args=[600]).start(); time.sleep(600)",
    ],
    "a loop that tries again": [
        "import contextlib, time",
        "while True:",
        "    with contextlib.suppress(BaseException): time.sleep(600)",
    ],
    # Workers that outlived the command would keep its output open.
    "a pool of processes": [
        "import concurrent.futures, time",
        "with concurrent.futures.ProcessPoolExecutor(2) as pool:",
        "    list(pool.map(time.sleep, [90] * 4))",
    ],
    "a function in what it returns": [
        "import time",
        "def slow(n: int) -> int: time.sleep(600)",
        "session.create_function('slow', slow)",
        "return session.sql('select slow(1) as n')",
    ],
}


@pytest.mark.slow
@pytest.mark.parametrize("work", STUBBORN)
def test_the_command_ends_itself_if_a_model_will_not_stop(project, work):
    with_model(project, "print('at work', flush=True)", *STUBBORN[work])
    stop_when_busy(project, signal.SIGINT, pause=1)
    assert "one" not in project.tables()
    with_model(project).run("build")
    assert project.tables() == {"one", "busy"}


def test_the_end_of_a_forked_worker_does_not_stop_the_build(project):
    with_model(
        project,
        "import multiprocessing, time",
        "for pause in (0, 0, 0, 0.2):",
        "    worker = multiprocessing.get_context('fork').Process(target=time.sleep, args=[20])",
        "    worker.start(); time.sleep(pause); worker.terminate(); worker.join()",
        "    assert worker.exitcode == -15",
        "for _ in range(20): session.sql('select sum(hash(range)) from range(9000000)').fetchall()",
    )
    with start("build", cwd=project.folder) as build:
        printed = build.communicate(timeout=60)[0]
    assert build.returncode == 0, printed
    assert project.tables() == {"one", "busy"}


def test_a_query_that_a_stop_cut_short_is_not_reported_as_an_error(project, monkeypatch):
    def cut_short(*_):
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            raise SqlError("Query cancelled", "select 1") from None

    monkeypatch.setattr(DuckdbStaging, "begin", cut_short)
    outcome = with_model(project).run("build", expect=130)
    assert outcome.err.strip() == "Interrupted. Nothing half-built was published."


def stop_at(patch, owner, name, times=1):
    """Sends SIGTERM just before each call of a function."""
    original = getattr(owner, name)

    def stopped(*arguments):
        for _ in range(times):
            signal.raise_signal(signal.SIGTERM)
        return original(*arguments)

    patch.setattr(owner, name, stopped)


def exported_number(n):
    config = "{{ config(materialized='external', location='one.csv') }}"
    return {"models/one.sql": f"{config} select {n} as n"}


@pytest.mark.parametrize(
    "moment",
    [(DuckdbStaging, "publish"), (DuckdbStaging, "clear"), (artifacts, "write_run_results")],
)
def test_a_late_stop_lets_publishing_end_and_says_so(project, monkeypatch, moment):
    project.write(exported_number(1)).run("build")
    with monkeypatch.context() as patch:
        # `clear` also runs when a build begins, so the stop is set once publishing has begun.
        begin = schedule.begin_publishing
        patch.setattr(schedule, "begin_publishing", lambda: (begin(), stop_at(patch, *moment)))
        outcome = project.write(exported_number(2)).run("build", expect=130)
    assert "Published to shop.duckdb" in outcome.out
    assert outcome.err.strip() == "Interrupted too late: the results were published."
    assert project.query("from one") == [(2,)]
    assert (project.folder / "one.csv").read_text().split() == ["n", "2"]
    assert project.record()["model.shop.one"]["checksum"] == artifacts.checksum(
        project.folder / "models/one.sql"
    )

    stop_at(monkeypatch, DuckdbStaging, "stage")
    assert "Nothing half-built" in project.write(exported_number(3)).run("build", expect=130).err
    assert project.query("from one") == [(2,)]


def test_a_second_stop_does_not_wait_for_publishing(project, monkeypatch):
    project.write(exported_number(1)).run("build")
    stop_at(monkeypatch, DuckdbStaging, "publish", times=2)
    assert "may be old or new" in project.write(exported_number(2)).run("build", expect=130).err
    assert project.query("from one") == [(1,)]


def test_a_late_stop_reaches_a_calling_program(project, monkeypatch):
    project.write(exported_number(1))
    stop_at(monkeypatch, DuckdbStaging, "publish")
    with pytest.raises(KeyboardInterrupt, match="too late"):
        pyengine.build(project_dir=project.folder)
    assert project.query("from one") == [(1,)]


@pytest.mark.parametrize(
    ("moment", "words"),
    [((command_files, "finish"), "Nothing half-built"), ((Path, "replace"), "too late")],
)
def test_a_stopped_impute_says_whether_it_wrote(project, monkeypatch, moment, words):
    project.write({"in.csv": "id,x\n1,5\n2,\n"})
    source, output = project.folder / "in.csv", project.folder / "out.csv"
    stop_at(monkeypatch, *moment)
    options = ("--id", "id", "--impute", "x", "--method", "random", "--output", output)
    outcome = project.command("impute", source, *options)
    assert outcome.code == 130
    assert words in outcome.err
    assert output.exists() == (words == "too late")


def test_a_build_leaves_the_signals_of_its_caller_as_they_were(project):
    with_model(project)
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    reader, writer = socket.socketpair()
    with reader, writer:
        writer.setblocking(False)
        for wakeup in (writer.fileno(), -1):
            signal.set_wakeup_fd(wakeup)
            pyengine.build(project_dir=project.folder)
            assert signal.set_wakeup_fd(-1) == wakeup
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == handlers


@pytest.mark.parametrize("way", ["query", "arrow", "stream"])
def test_each_way_to_read_rows_hears_a_signal_that_another_thread_takes(way):
    def stop(*_):
        raise TimeoutError

    def signal_this_thread():
        signal.pthread_kill(threading.get_ident(), signal.SIGUSR1)

    database, earlier = Database(settings={"threads": 8}), signal.signal(signal.SIGUSR1, stop)
    # Only so that a deaf reader fails the test, rather than hanging it.
    rescue = threading.Timer(30, database.session.interrupt)
    rescue.start()
    try:
        for _ in range(3):
            with pytest.raises(TimeoutError):
                threading.Timer(0.2, signal_this_thread).start()
                list(getattr(database, way)(ENDLESS))
            assert rescue.is_alive()
            assert database.value("select 1") == 1
    finally:
        rescue.cancel()
        signal.signal(signal.SIGUSR1, earlier)
        database.close()

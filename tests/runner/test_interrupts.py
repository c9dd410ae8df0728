"""Ctrl-C reaches work that does not listen for it, and nothing else passes for Ctrl-C."""

import signal
import socket
import threading
import time

import pytest
from harness import start

import pyengine
from pyengine._engines.database import Database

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
}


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
        "worker = multiprocessing.get_context('fork').Process(target=time.sleep, args=[600])",
        "worker.start(); time.sleep(0.5); worker.terminate(); worker.join()",
        "assert worker.exitcode == -15",
        "for _ in range(20): session.sql('select sum(hash(range)) from range(9000000)').fetchall()",
    )
    with start("build", cwd=project.folder) as build:
        printed = build.communicate()[0]
    assert build.returncode == 0, printed
    assert project.tables() == {"one", "busy"}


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
            threading.Timer(0.2, signal_this_thread).start()
            with pytest.raises(TimeoutError):
                list(getattr(database, way)(ENDLESS))
            assert rescue.is_alive()
            assert database.value("select 1") == 1
    finally:
        rescue.cancel()
        signal.signal(signal.SIGUSR1, earlier)
        database.close()

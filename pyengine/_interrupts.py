"""Hears Ctrl-C, which libraries often miss or turn into an error."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pyengine._errors import DuckdeckError

INTERRUPTED = 130
_IN_TIME = "Interrupted. Nothing half-built was published."
_TOO_LATE = "Interrupted too late: the results were published."
_IN_DOUBT = "Interrupted while publishing, so the results may be old or new. Run the command again."
_USUAL_HANDLERS = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
_SECONDS_TO_STOP = 5


@dataclass
class _Listener:
    has_heard: bool = False
    may_exit: bool = False
    is_relaying: bool = False
    is_publishing: bool = False
    signals: list[signal.Signals] = field(default_factory=list)


_listener = _Listener()
_forking = threading.local()


def is_interruption(error: BaseException) -> bool:
    return _listener.has_heard or isinstance(error.__cause__, KeyboardInterrupt)


def stop_if_interrupted() -> None:
    if _listener.has_heard:
        raise KeyboardInterrupt


def begin_publishing() -> None:
    """The last chance to stop. From here a first Ctrl-C waits for the end of `listening`."""
    stop_if_interrupted()
    if _is_main_thread():
        _listener.is_publishing = True


def explain(stop: KeyboardInterrupt) -> None:
    """Tells the user what became of the results."""
    usual = _IN_DOUBT if _listener.is_publishing else _IN_TIME
    print(f"\n{_TOO_LATE if stop.args == (_TOO_LATE,) else usual}", file=sys.stderr, flush=True)


def _hear(*_: object) -> None:
    can_wait = _listener.is_publishing and not _listener.has_heard
    _listener.has_heard = True
    if not can_wait:
        raise KeyboardInterrupt


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _stop_relaying() -> None:
    if _listener.is_relaying:
        signal.set_wakeup_fd(-1)
        _listener.is_relaying = False


def _stop_listening() -> None:
    _stop_relaying()
    for number in _listener.signals:
        # While Python itself shuts down, its usual handler would print a traceback.
        handler = _exit if _listener.may_exit else _USUAL_HANDLERS[number]
        signal.signal(number, handler)  # type: ignore[arg-type]
    _listener.signals, _listener.has_heard = [], False


def _before_fork() -> None:
    _forking.mask = signal.pthread_sigmask(signal.SIG_BLOCK, _listener.signals)


def _after_fork() -> None:
    signal.pthread_sigmask(signal.SIG_SETMASK, _forking.mask)


def _in_forked_child() -> None:
    _listener.may_exit = False
    _stop_listening()
    _after_fork()


if hasattr(os, "register_at_fork"):
    # A pool ends its workers by SIGTERM, which must not pass for a request to stop the build.
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_forked_child
    )


@contextmanager
def listening(may_exit: bool = False) -> Iterator[None]:
    """Remembers Ctrl-C, and treats a scheduler's request to stop as the same.

    `may_exit` says that the process is duckdeck's own, and may be ended if it will not stop.
    """
    is_outermost = _is_main_thread() and not _listener.signals
    if is_outermost:
        _listener.may_exit = may_exit
        _listener.has_heard = _listener.is_publishing = False
        for number, usual in _USUAL_HANDLERS.items():
            # A signal that is ignored, or that the calling program handles, is left as it is.
            if signal.getsignal(number) == usual:
                _listener.signals.append(number)
                signal.signal(number, _hear)
    try:
        yield
        if is_outermost and _listener.is_publishing and _listener.has_heard:
            raise KeyboardInterrupt(_TOO_LATE)
    except Exception as error:
        # Our own message may say what the stop left half done, as on Spark.
        if type(error) is not DuckdeckError:
            stop_if_interrupted()
        raise
    finally:
        if is_outermost:
            _stop_listening()


def _exit(*_: object) -> None:
    """As safe as a kill, after which the next build clears up."""
    try:
        # A model's workers would wait for ever, and keep the command's output open.
        if pools := sys.modules.get("multiprocessing"):
            for worker in pools.active_children():
                worker.kill()
        # Otherwise the command has had its say, and only a model's thread keeps Python alive.
        if _listener.signals:
            explain(KeyboardInterrupt())
    finally:
        os._exit(INTERRUPTED)


def _relay(signals: socket.socket, interrupt: Callable[[], None], ended: threading.Event) -> None:
    while (number := signals.recv(1)) and number[0] not in _listener.signals:
        pass
    if not number:
        return
    _listener.has_heard = True
    if _listener.may_exit:
        deadline = threading.Timer(_SECONDS_TO_STOP, _exit)
        deadline.daemon = True
        deadline.start()
    # Again and again, since DuckDB forgets an interruption when its next query starts.
    while not ended.wait(0.05):
        interrupt()


@contextmanager
def running_user_code(interrupt: Callable[[], None] = lambda: None) -> Iterator[None]:
    """On Ctrl-C, sets a deadline, and calls `interrupt` from another thread until the block ends.

    Python runs a signal's handler only once the main thread is out of native code, such as
    a query. The wake-up socket is written at once.
    """
    if not (_is_main_thread() and _listener.signals):
        yield
        return
    reader, writer = socket.socketpair()
    ended = threading.Event()
    relay = threading.Thread(target=_relay, args=(reader, interrupt, ended), daemon=True)
    with reader, writer:
        writer.setblocking(False)
        relay.start()
        try:
            if (callers := signal.set_wakeup_fd(writer.fileno())) == -1:
                _listener.is_relaying = True
            else:
                # There is only one, and the calling program's event loop needs it.
                signal.set_wakeup_fd(callers)
            yield
        finally:
            ended.set()
            _stop_relaying()
            writer.shutdown(socket.SHUT_WR)
            relay.join()

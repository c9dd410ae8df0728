"""Tells Ctrl-C from an error: libraries often turn the one into the other."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pyengine._errors import DuckdeckError

_heard = threading.Event()


def is_interruption(error: BaseException) -> bool:
    return _heard.is_set() or isinstance(error.__cause__, KeyboardInterrupt)


def stop_if_interrupted() -> None:
    if _heard.is_set():
        raise KeyboardInterrupt


@contextmanager
def listening() -> Iterator[None]:
    """Remembers Ctrl-C, and treats a scheduler's request to stop as the same."""

    def hear(*_: object) -> None:
        _heard.set()
        raise KeyboardInterrupt

    # A signal that is ignored, or that the calling program handles, is left as it is.
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    is_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in usual if is_main and signal.getsignal(number) == usual[number]]
    for number in ours:
        signal.signal(number, hear)
    try:
        yield
    except Exception as error:
        # Our own message may say what the stop left half done, as on Spark.
        if type(error) is not DuckdeckError:
            stop_if_interrupted()
        raise
    finally:
        for number in ours:
            signal.signal(number, usual[number])  # type: ignore[arg-type]
        _heard.clear()

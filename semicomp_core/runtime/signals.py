"""Clean up when the terminal closes or the process is told to stop, as after Ctrl+C."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Left to themselves, these end Python at once, and no `finally` runs. No system has all three.
_FATAL = [
    getattr(signal, name) for name in ("SIGHUP", "SIGTERM", "SIGBREAK") if hasattr(signal, name)
]


@contextmanager
def deferring_termination() -> Iterator[None]:
    """A fatal signal unwinds this block as Ctrl+C would, and then ends the process.

    A signal that the program handles or ignores, as under `nohup`, is left alone. So are all of
    them outside the main thread, since only that one can handle them.
    """
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in _FATAL if in_main and signal.getsignal(number) == signal.SIG_DFL]
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        if signal.SIGTERM in ours and signal.getsignal(signal.SIGTERM) is not unwind:
            # A server within has its own way to stop, and would swallow the exception.
            signal.raise_signal(signal.SIGTERM)
        # A closing terminal sends two, and the second must not cut the cleaning short.
        elif not received:
            received.append(number)
            raise KeyboardInterrupt

    try:
        for number in ours:
            signal.signal(number, unwind)
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])

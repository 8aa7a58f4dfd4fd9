"""Turning Ctrl-C and SIGTERM into a request to end after this generation."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Interruption:
    def __init__(self) -> None:
        self.signal: signal.Signals | None = None

    def happened(self) -> bool:
        return self.signal is not None

    def receive(self, number: int, _frame: FrameType | None) -> None:
        if self.signal is signal.SIGINT and number == signal.SIGINT:
            raise KeyboardInterrupt
        self.signal = signal.Signals(number)


@contextmanager
def deferring(*signals: signal.Signals) -> Iterator[Interruption]:
    """Note these signals and carry on. A second Ctrl-C is not deferred."""
    interruption = Interruption()
    if threading.current_thread() is not threading.main_thread():
        signals = ()
    theirs = {number: signal.signal(number, interruption.receive) for number in signals}
    try:
        yield interruption
    finally:
        for number, handler in theirs.items():
            signal.signal(number, handler or signal.SIG_DFL)

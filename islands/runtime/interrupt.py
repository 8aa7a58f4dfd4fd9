"""Turning Ctrl-C and SIGTERM into a request to end after this generation."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from types import FrameType


class Interruption:
    def __init__(self) -> None:
        self._received: set[int] = set()

    def happened(self) -> bool:
        return bool(self._received)

    def request(self) -> None:
        """As if a signal had come."""
        self._received.add(signal.SIGTERM)

    def deferring(self, signals: Sequence[signal.Signals]) -> AbstractContextManager[None]:
        """Note these signals and carry on. A second Ctrl-C is not deferred."""
        return handling(signals, self._receive)

    def _receive(self, number: int, _frame: FrameType | None) -> None:
        if number == signal.SIGINT and number in self._received:
            raise KeyboardInterrupt
        self._received.add(number)
        again = "; Ctrl-C again does not wait" * (number == signal.SIGINT)
        logging.getLogger("islands").warning(
            "Received %s; stopping after this generation, and writing the results%s",
            signal.Signals(number).name,
            again,
        )


@contextmanager
def handling(
    signals: Sequence[signal.Signals], handler: Callable[[int, FrameType | None], object]
) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        signals = ()
    theirs = {number: signal.signal(number, handler) for number in signals}
    try:
        yield
    finally:
        for number, previous in theirs.items():
            signal.signal(number, previous or signal.SIG_DFL)

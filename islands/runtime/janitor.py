"""A process that clears up after an embedded Ray, even if its owner is killed.

Ray's agents would outlive a killed owner by a minute, and its folder would stay for ever.
"""

import os
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil


@contextmanager
def janitor(folder: str) -> Iterator[None]:
    """Afterwards, end this process's children that work in the folder, and remove it."""
    # Run by its path, so that it imports nothing of ours; in a session that signals do not reach.
    command = [sys.executable, "-P", __file__, folder, str(os.getpid())]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    try:
        yield
    finally:
        process.communicate(b"\n")


def _serve(folder: str, owner: int) -> None:
    waiting = threading.Thread(target=sys.stdin.readline)  # Ends too if the owner dies.
    waiting.start()
    began, known = time.monotonic(), set()
    while waiting.is_alive():
        with suppress(psutil.Error):
            for child in psutil.Process(owner).children():
                if child.pid != os.getpid() and folder in _command_of(child):
                    known |= {child, *child.children(recursive=True)}
        known = {process for process in known if process.is_running()}
        # The agents are among the first, and later looks would take time from the islands.
        waiting.join(0.1 + ((time.monotonic() - began) / 10) ** 2)
    for process in known:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(folder, ignore_errors=True)


def _command_of(process: psutil.Process) -> str:
    with suppress(psutil.Error):
        return " ".join(process.cmdline())
    return ""


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))

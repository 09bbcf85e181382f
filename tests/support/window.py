"""A command in a real pseudo-terminal, with a person's keys and eyes."""

import os
import pty
import re
import select
import subprocess
import termios
from contextlib import suppress

from tests.support.servers import until

ESCAPES = re.compile(r"\x1b(\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(\x07|\x1b\\))")


class Window:
    def __init__(self, command, **options):
        self._keyboard, device = pty.openpty()
        termios.tcsetwinsize(device, (24, 80))
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), device)
        self.process = subprocess.Popen(command, start_new_session=True, **streams, **options)
        os.close(device)
        self._printed = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._keyboard)

    def text(self, start=0):
        """All that was printed from a byte on, without colours and cursor moves."""
        with suppress(OSError):  # The command has ended.
            while select.select([self._keyboard], [], [], 0)[0]:
                self._printed += os.read(self._keyboard, 65536)
        return ESCAPES.sub("", self._printed[start:].decode(errors="replace"))

    def sees(self, words, keys=""):
        """Press the keys, and wait until the words are printed after that."""
        start = 0
        if keys:
            self.text()
            start = len(self._printed)
            os.write(self._keyboard, keys.encode())
        try:
            until(lambda: words in self.text(start), what=repr(words))
        except AssertionError as error:
            raise AssertionError(f"{error}:\n{self.text()[-3000:]}") from None

    def quits(self):
        os.write(self._keyboard, b"q")
        until(lambda: self.text() and self.process.poll() is not None, what="the end")
        assert self.process.returncode == 0 and "Traceback" not in self.text(), self.text()[-3000:]

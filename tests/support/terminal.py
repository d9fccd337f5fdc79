"""Running the command on a pseudo-terminal."""

import os
import pty


class Terminal:
    def __init__(self, work, *arguments, **environment):
        self._ours, theirs = pty.openpty()
        environ = {key: value for key, value in os.environ.items() if key != "NO_COLOR"}
        environ |= {"TERM": "xterm"} | environment
        self.process = work.start(
            *arguments, stdin=theirs, stdout=theirs, stderr=theirs, env=environ
        )
        os.close(theirs)
        self._shown = b""

    def read_until(self, text=None):
        """Everything shown so far, once `text` is in it or the command has ended."""
        while text is None or text.encode() not in self._shown:
            try:
                chunk = os.read(self._ours, 4096)
            except OSError:
                break
            if not chunk:
                break
            self._shown += chunk
        return self._shown.decode(errors="replace")

    def type(self, text):
        os.write(self._ours, text.encode())

    def finish(self):
        shown = self.read_until()
        os.close(self._ours)
        return self.process.wait(30), shown

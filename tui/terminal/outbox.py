"""The one message that has no reply yet, kept on disk until it has."""

import json
import os
from pathlib import Path

import msgspec

from twin.protocol.instructions import WorkerMessage


class Outbox:
    """Lets a worker's last key outlast a restart of the terminal or a loss of power."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        self.message = self._read()

    def _read(self) -> WorkerMessage | None:
        try:
            return msgspec.convert(json.loads(self._path.read_bytes()), WorkerMessage)
        except (FileNotFoundError, ValueError, msgspec.ValidationError):
            return None

    def put(self, message: WorkerMessage) -> None:
        """Keep a message. The file is replaced in one step, so it is never half written."""
        draft = self._path.with_suffix(".partial")
        with draft.open("w") as file:
            json.dump(msgspec.to_builtins(message), file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self._path)
        self.message = message

    def clear(self) -> None:
        """Forget the message, which has had its reply."""
        self._path.unlink(missing_ok=True)
        self.message = None

"""The one message that has no reply yet, kept on disk until it has."""

import json
import os
from pathlib import Path

from adapters.mqtt.client import Reply


class Outbox:
    def __init__(self, path: Path) -> None:
        self._path = path
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            self.message: Reply | None = json.loads(path.read_bytes())
        except (FileNotFoundError, ValueError):
            self.message = None

    def put(self, message: Reply) -> None:
        partial = self._path.with_suffix(".partial")
        with partial.open("w") as file:
            json.dump(message, file)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(self._path)
        self.message = message

    def clear(self) -> None:
        self._path.unlink(missing_ok=True)
        self.message = None

"""A TCP relay on loopback that can go silent, as a pulled cable does."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, port):
        self.cut, self._target = False, ("127.0.0.1", port)
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._server.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._server.accept()[0]
                far = socket.create_connection(self._target)
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, sink):
        with suppress(OSError), source:
            while data := source.recv(65536):
                if not self.cut:
                    sink.sendall(data)

"""Prometheus metrics and a health check over HTTP."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
    generate_latest,
)

from twin.errors import Failure

_BATCH_SECONDS_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.5, 2.0)
_REQUEST_SECONDS = 5
"""How long a client may take to send its request."""
_SHUTDOWN_POLL_SECONDS = 0.1


class Metrics:
    """The figures that one daemon keeps about itself."""

    def __init__(self) -> None:
        registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.registry = registry
        self.messages = Counter(
            "floortwin_messages", "Messages answered", ["result"], registry=registry
        )
        self.replans = Counter("floortwin_replans", "Replans ended", ["result"], registry=registry)
        self.readings = Counter("floortwin_readings", "Values from machines", registry=registry)
        self.batches = Histogram(
            "floortwin_batch_seconds",
            "Deciding and storing a batch",
            buckets=_BATCH_SECONDS_BUCKETS,
            registry=registry,
        )

    def gauge(self, name: str, meaning: str, value: Callable[[], float]) -> None:
        """Add a figure. The server's thread calls `value` at every scrape."""
        Gauge(f"floortwin_{name}", meaning, registry=self.registry).set_function(value)

    @contextmanager
    def served(self, port: int, troubles: Callable[[], list[str]]) -> Iterator[None]:
        """Serve /metrics and /health on loopback, in a thread, for as long as the block lasts.

        /health answers 200 while `troubles` returns none, and otherwise 503.
        """
        try:
            server = ThreadingHTTPServer(("127.0.0.1", port), _handler(self.registry, troubles))
        except OSError as error:
            raise Failure(f"Cannot serve metrics on port {port}: {error.strerror}.") from None
        thread = threading.Thread(
            target=server.serve_forever, args=(_SHUTDOWN_POLL_SECONDS,), daemon=True
        )
        thread.start()
        try:
            yield
        finally:
            server.shutdown()
            server.server_close()


def _handler(
    registry: CollectorRegistry, troubles: Callable[[], list[str]]
) -> type[BaseHTTPRequestHandler]:
    """Return the class of which the server makes an instance for each request."""

    class Handler(BaseHTTPRequestHandler):
        timeout = _REQUEST_SECONDS

        def do_GET(self) -> None:
            if self.path == "/metrics":
                self._answer(HTTPStatus.OK, CONTENT_TYPE_LATEST, generate_latest(registry))
            elif self.path == "/health":
                self._answer_health(troubles())
            else:
                self.send_error(HTTPStatus.NOT_FOUND.value)

        def _answer_health(self, found: list[str]) -> None:
            status = HTTPStatus.SERVICE_UNAVAILABLE if found else HTTPStatus.OK
            body = json.dumps({"ok": not found, "troubles": found})
            self._answer(status, "application/json", body.encode())

        def _answer(self, status: HTTPStatus, content_type: str, body: bytes) -> None:
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            """Log nothing: a scrape every few seconds is not worth a line."""

    return Handler

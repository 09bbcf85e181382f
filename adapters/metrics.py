"""Prometheus metrics and a health check over HTTP."""

import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.5, 2.0)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.messages = Counter(
            "floortwin_messages", "Messages answered", ["result"], registry=registry
        )
        self.replans = Counter("floortwin_replans", "Replans ended", ["result"], registry=registry)
        self.readings = Counter("floortwin_readings", "Values from machines", registry=registry)
        self.batches = Histogram(
            "floortwin_batch_seconds",
            "Deciding and storing a batch",
            buckets=_SECONDS,
            registry=registry,
        )

    def gauge(self, name: str, meaning: str, value: Callable[[], float]) -> None:
        Gauge(f"floortwin_{name}", meaning, registry=self.registry).set_function(value)

    @contextmanager
    def served(self, port: int, troubles: Callable[[], list[str]]) -> Iterator[None]:
        """Serve /metrics, and /health: 200 with no `troubles`, else 503. On loopback only."""
        registry = self.registry

        class Handler(BaseHTTPRequestHandler):
            timeout = 5

            def do_GET(self) -> None:
                if self.path == "/metrics":
                    self.answer(200, CONTENT_TYPE_LATEST, generate_latest(registry))
                elif self.path == "/health":
                    found = troubles()
                    body = json.dumps({"ok": not found, "troubles": found}).encode()
                    self.answer(503 if found else 200, "application/json", body)
                else:
                    self.send_error(404)

            def answer(self, status: int, kind: str, body: bytes) -> None:
                self.send_response(status)
                self.send_header("Content-Type", kind)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, format: str, *args: object) -> None:
                """A scrape every few seconds is not worth a line."""

        try:
            server = ThreadingHTTPServer(("127.0.0.1", port), Handler)
        except OSError as error:
            raise Failure(f"Cannot serve metrics on port {port}: {error.strerror}.") from None
        threading.Thread(target=server.serve_forever, args=(0.1,), daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
            server.server_close()

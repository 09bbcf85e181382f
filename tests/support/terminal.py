"""A terminal made of plain paho, as an integrator would write one."""

import json
import queue
import socket
import threading
import time
import uuid

import paho.mqtt.client as paho


class Terminal:
    """Speaks for any sender, and repeats each message until it has the reply."""

    def __init__(self, port, plant="test", login=None, topics=("#",), prefix="floortwin", tls=None):
        self.root, self.heard, self._replies = f"{prefix}/{plant}", [], {}
        self.client = client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        subscribed = threading.Event()
        wanted = ["+/+/out", "online", "alerts"] if topics == ("#",) else topics
        client.on_connect = lambda *_: client.subscribe([(f"{self.root}/{t}", 1) for t in wanted])
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = self._received
        client.on_socket_open = lambda _c, _d, s: s.setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        client.reconnect_delay_set(0.05, 0.2)
        client.username_pw_set(*login or (None,))
        if tls:
            client.tls_set(*map(str, tls))
        client.connect("127.0.0.1", port)
        client.loop_start()
        self.connected = subscribed.wait(5)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.disconnect()
        self.client.loop_stop()

    def _received(self, _client, _data, message):
        body = json.loads(message.payload)
        if isinstance(body, dict) and (waiting := self._replies.get(body.get("id"))):
            waiting.put(body)
        else:
            self.heard.append((message.topic.removeprefix(f"{self.root}/"), body))

    @property
    def online(self):
        return next((body for topic, body in reversed(self.heard) if topic == "online"), None)

    def publish(self, role, name, message):
        return self.client.publish(f"{self.root}/{role}/{name}/in", json.dumps(message), 1)

    def send(self, role, name, message, seconds=120):
        waiting = self._replies[message["id"]] = queue.SimpleQueue()
        deadline = time.monotonic() + seconds
        try:
            while time.monotonic() < deadline:
                self.publish(role, name, message)
                try:
                    return waiting.get(timeout=0.5)
                except queue.Empty:
                    continue
            raise TimeoutError(message)
        finally:
            del self._replies[message["id"]]

    def ask(self, role, name, message_type, **fields):
        return self.send(role, name, {"id": uuid.uuid4().hex, "type": message_type, **fields})

    def boss(self, message_type, **fields):
        return self.ask("supervisor", "Sue", message_type, **fields)

    def state_of(self, station):
        return self.boss("status")["stations"][station]["state"]

    def alert(self, key):
        return next(
            (alert["message"] for alert in self.boss("status")["alerts"] if alert["id"] == key), ""
        )

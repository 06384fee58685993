"""Clients of the HTTP port."""
import http.client
import json
from dataclasses import dataclass

import websocket

import harness


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers["Content-Type"] == "application/json"
        return json.loads(self.body)


def request(server, path, method="GET", body=None, headers=None, host="127.0.0.1"):
    connection = http.client.HTTPConnection(host, server.http_port, timeout=harness.PATIENCE)
    try:
        connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {})
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read())
    finally:
        connection.close()


def get(server, path, **options):
    """The JSON at that path, which must be there."""
    answer = request(server, path, **options)
    assert answer.status == 200, answer.body
    return answer.json


def open_websocket(server, path="/", host="127.0.0.1", **options):
    return websocket.create_connection(
        f"ws://{host}:{server.http_port}{path}", timeout=harness.PATIENCE, http_no_proxy=[host], **options
    )


class WebSocketClient(harness.Client):
    """OSC in binary frames. A text frame is heard as (COMMAND, DATA)."""

    def __init__(self, server, path="/", **options):
        self.socket = open_websocket(server, path, **options)
        self.heard = []
        self._syncs = 0

    def close(self):
        self.socket.shutdown()

    def send_packet(self, *packets):
        for packet in packets:
            self.socket.send_binary(packet)

    def command(self, command, data):
        self.socket.send(json.dumps({"COMMAND": command, "DATA": data}))

    def receive(self):
        frame = self.socket.recv()
        if isinstance(frame, bytes):
            return harness.parse(frame)
        notice = json.loads(frame)
        return notice["COMMAND"], notice["DATA"]

"""The TCP connection, and who gets each message that comes from it."""
import logging
import queue
import socket
import struct
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from . import osc
from .osc import Argument, Message

log = logging.getLogger("tutti")
Inbox = queue.SimpleQueue[Message | None]  # None is the end of the connection.

_LONGEST_PACKET = 8 << 20


class Refused(Exception):
    """The server answered `/error`."""

    def __init__(self, address: str, reason: str) -> None:
        super().__init__(f"{address}: {reason}")
        self.address = address
        self.reason = reason


class Link:
    """Any thread may use it. One thread reads; another calls `on_message`, which may therefore ask too."""

    def __init__(self, host: str, port: int, timeout: float, on_message: Callable[[Message], None]) -> None:
        try:
            self._socket = socket.create_connection((host, port), timeout)
        except OSError as error:
            raise ConnectionError(f"no Tutti server answers at {host}:{port}: {error}") from error
        self._socket.settimeout(None)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._timeout = timeout
        self._sending = threading.Lock()
        self._lock = threading.Lock()
        self._questions: dict[Inbox, str] = {}
        self._turns: dict[str, threading.RLock] = {}
        self._refusal: Refused | None = None
        self._news: Inbox = queue.SimpleQueue()
        self.is_open = True
        threading.Thread(target=self._read, name="tutti reader", daemon=True).start()
        threading.Thread(target=self._tell, args=[on_message], name="tutti listeners", daemon=True).start()

    def send(self, packet: bytes) -> None:
        with self._sending:
            if not self.is_open:
                raise ConnectionError("the connection to Tutti is closed")
            self._socket.sendall(osc.sized(packet))

    @contextmanager
    def ask(self, address: str, *arguments: Argument, patient: bool = False) -> Iterator[Iterator[Message]]:
        """Sends a message, and gives all that arrives from then on. A `patient` question never times out.

        A refusal names only its address, so questions to one address take turns.
        """
        inbox: Inbox = queue.SimpleQueue()
        with self._turns.setdefault(address, threading.RLock()):
            with self._lock:
                self._questions[inbox] = address
            try:
                self.send(osc.encode(address, arguments))
                yield self._replies(inbox, address, None if patient else time.monotonic() + self._timeout)
            finally:
                with self._lock:
                    del self._questions[inbox]

    def raise_refusal(self) -> None:
        """Raises the first refusal, since the last call, that no question was waiting for."""
        with self._lock:
            refusal, self._refusal = self._refusal, None
        if refusal:
            raise refusal

    def close(self) -> None:
        self.is_open = False
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()

    def _replies(self, inbox: Inbox, address: str, deadline: float | None) -> Iterator[Message]:
        while True:
            try:
                reply = inbox.get(timeout=None if deadline is None else max(deadline - time.monotonic(), 0))
            except queue.Empty:
                raise TimeoutError(f"{address} got no answer in {self._timeout:g} s") from None
            if reply is None:
                raise ConnectionError(f"the connection to Tutti closed before {address} was answered")
            if reply.address == "/error" and reply.arguments[0] == address:
                raise Refused(address, str(reply.arguments[1]))
            yield reply

    def _read(self) -> None:
        try:
            with self._socket.makefile("rb") as stream:
                while len(header := stream.read(4)) == 4:
                    if (size := int.from_bytes(header, "big")) > _LONGEST_PACKET:
                        raise ValueError("this is not Tutti's OSC port")
                    self._hand_out(osc.decode(stream.read(size)))
        except (OSError, ValueError, struct.error) as error:
            if self.is_open:
                log.error("the connection to Tutti broke: %s", error)
        finally:
            with self._lock:
                self.is_open = False
                for inbox in (*self._questions, self._news):
                    inbox.put(None)

    def _hand_out(self, message: Message) -> None:
        with self._lock:
            unasked = message.address == "/error" and message.arguments[0] not in self._questions.values()
            if unasked and not self._refusal:
                self._refusal = Refused(*map(str, message.arguments))
            for inbox in (*self._questions, self._news):
                inbox.put(message)
        if unasked or message.address == "/warning":
            log.warning("%s: %s", *message.arguments)

    def _tell(self, on_message: Callable[[Message], None]) -> None:
        while message := self._news.get():
            on_message(message)

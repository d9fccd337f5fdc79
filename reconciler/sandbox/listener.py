"""The loopback HTTP server."""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from waitress import wasyncore
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher
from werkzeug.wrappers import Request, Response

from reconciler.sandbox.errors import SandboxError

HOST = "127.0.0.1"
MAX_CONNECTIONS = 4096
# Emulators never wait, so more threads would only contend for the interpreter.
WORKING_THREADS = 1


class _Workers(ThreadedTaskDispatcher):
    # Waitress warns whenever a request waits for a thread, which is the normal case here.
    queue_logger = logging.Logger("sandbox.queue", logging.ERROR)


class Listener:
    """Serves `respond` from background threads until it is closed."""

    def __init__(self, respond: Callable[[Request], Response], port: int, latency_s: float) -> None:
        self._respond = respond
        self._latency_s = latency_s
        self._closing = threading.Event()
        self._lock = threading.Lock()
        self._sleepers = 0
        self._most_sleepers = 0
        self._channels: dict[int, Any] = {}

        listening = _bind(port)
        self.url = f"http://{HOST}:{listening.getsockname()[1]}"
        self._workers = _Workers()
        self._workers.set_thread_count(WORKING_THREADS)
        self._server: Any = create_server(
            self._application,
            map=self._channels,
            _dispatcher=self._workers,
            sockets=[listening],
            backlog=MAX_CONNECTIONS,
            connection_limit=MAX_CONNECTIONS,
            asyncore_use_poll=True,
            log_socket_errors=False,
            ident="reconciler-sandbox",
        )
        self._loop = threading.Thread(target=self._server.run, name="sandbox", daemon=True)
        self._loop.start()

    def close(self) -> None:
        with self._lock:
            self._closing.set()
        self._workers.shutdown()
        # Only the loop's own thread may close its sockets. It ends when it has none left.
        self._server.trigger.pull_trigger(lambda: wasyncore.close_all(self._channels))
        self._loop.join()

    def _application(self, environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        response = self._respond(Request(environ))
        if self._latency_s:
            self._sleep()
        start(response.status, response.headers.to_wsgi_list())
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [response.get_data()]

    def _sleep(self) -> None:
        """Adds a thread for each sleeping one, so that latency never makes requests queue."""
        with self._lock:
            self._sleepers += 1
            if self._sleepers > self._most_sleepers and not self._closing.is_set():
                self._most_sleepers = self._sleepers
                self._workers.set_thread_count(self._sleepers + WORKING_THREADS)
        self._closing.wait(self._latency_s)
        with self._lock:
            self._sleepers -= 1


def _bind(port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise SandboxError(f"port {port} is not between 0 and 65535")
    try:
        return socket.create_server((HOST, port), backlog=MAX_CONNECTIONS)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise SandboxError(
            f"cannot listen on {HOST}:{port}: {reason}. Choose another port, or 0 for a free one."
        ) from error

"""Starting to serve."""

import errno
import socket

from django.db import connections

from pricing.services.errors import Refusal
from pricing_site.server.supervisor import Program, supervise

LOOPBACK = "127.0.0.1"
PORT = 8000


def listen(host: str, port: int) -> socket.socket:
    """Take the port. With 0, the system picks one."""
    if not 0 <= port <= 65535:
        raise Refusal(f"--port must be between 0 and 65535, not {port}.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Refusal(f"Port {port} is in use. Stop what uses it, or pick another with --port.") from None
        raise Refusal(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(listener: socket.socket, *, processes: int, workers: int) -> None:
    """Serve until a signal says to stop."""
    connections.close_all()
    options = ["--config=python:pricing_site.server.gunicorn", f"--workers={processes}"]
    shared = listener.fileno()
    web = Program("web server", ["-m", "gunicorn", *options, f"--bind=fd://{shared}"], [shared])
    helpers = [Program("job worker", ["-m", "pricing_site", "worker"]) for _ in range(workers)]
    if status := supervise(web, helpers):
        raise Refusal(f"The web server ended with status {status}.")

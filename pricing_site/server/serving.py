"""Taking a port, and serving on it through child processes that end when we do."""

import ctypes
import errno
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Sequence

from django.db import connections

from pricing.services.errors import Refusal

LOOPBACK = "127.0.0.1"
PORT = 8000
logger = logging.getLogger(__name__)

GRACE_SECONDS = 25
"""How long a child has to finish its work before it is killed."""
RESTART_SECONDS = 2
"""The least time between two starts of one child."""
_PR_SET_PDEATHSIG = 1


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


class Program:
    """A Python program that runs as a child process, with the interpreter's `arguments` and open `files`."""

    def __init__(self, name: str, arguments: Sequence[str], files: Sequence[int] = ()) -> None:
        self.name, self.arguments, self.files = name, arguments, files

    def start(self) -> None:
        self.started = time.monotonic()
        self.process = subprocess.Popen(
            [sys.executable, "-P", *self.arguments],
            env=_environment(),
            stdin=subprocess.DEVNULL,
            pass_fds=self.files,
            preexec_fn=_end_with_parent,
        )

    def revive(self) -> None:
        status = self.process.poll()
        if status is not None and time.monotonic() > self.started + RESTART_SECONDS:
            logger.error("The %s ended with status %s, and is started again.", self.name, status)
            self.start()


def supervise(main: Program, helpers: Sequence[Program]) -> int:
    """Run until a signal comes or `main` ends, restarting any helper that ends. Gives the exit status."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
            signal.signal(number, lambda received, frame: signals.append(received))
    started = []
    try:
        for program in (main, *helpers):
            program.start()
            started.append(program)
        while not signals and main.process.poll() is None:
            for helper in helpers:
                helper.revive()
            time.sleep(0.1)
        return 0 if signals else main.process.returncode
    finally:
        _stop([program.process for program in started], signals)


def _stop(processes: list[subprocess.Popen[bytes]], signals: list[int]) -> None:
    """End the processes: ask first, and insist after the grace period or at a second signal."""
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    while len(signals) < 2 and time.monotonic() < deadline and any(p.poll() is None for p in processes):
        time.sleep(0.05)
    for process in processes:
        process.kill()
        process.wait()


def _environment() -> dict[str, str]:
    """A child must import the same code as we do. gunicorn would put the current folder first if left out."""
    here = os.getcwd()
    return {**os.environ, "PWD": here, "PYTHONPATH": os.pathsep.join([*sys.path, here])}


def _end_with_parent() -> None:
    """On Linux, have the kernel tell the child even if we are killed outright."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)

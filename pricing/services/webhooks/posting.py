"""One POST to a receiver, within one deadline, and what came of it in plain words.

It uses `http.client` on a socket of our own. Higher libraries time each wait and not the whole exchange, look
the host up again after it was checked, and take proxies from the environment.
"""

import socket
import ssl
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import NamedTuple

from pricing.services.errors import Refusal
from pricing.services.webhooks.addresses import Address, look_up, read_address

DEADLINE_SECONDS = 15.0


class Outcome(NamedTuple):
    """Whether the receiver took a message. The words hold nothing that it wrote, and no part of the URL."""

    succeeded: bool
    words: str


def post(url: str, body: bytes, headers: Mapping[str, str]) -> Outcome:
    """Send `body`, and wait for the answer's status and headers. Its body is never read."""
    try:
        status = _exchange(read_address(url), body, headers, time.monotonic() + DEADLINE_SECONDS)
    except (Refusal, OSError, HTTPException) as error:
        return Outcome(False, _cause(error))
    return Outcome(200 <= status < 300, _answer(status))


def _exchange(address: Address, body: bytes, headers: Mapping[str, str], deadline: float) -> int:
    with ExitStack() as stack:
        line = stack.enter_context(_connect(address, deadline))
        stack.enter_context(_cut_off_at(deadline, line))
        if address.is_secure:
            context = ssl.create_default_context()
            line = stack.enter_context(context.wrap_socket(line, server_hostname=address.host))
            client: HTTPConnection = HTTPSConnection(address.host, address.port, context=context)
        else:
            client = HTTPConnection(address.host, address.port)
        client.sock = line
        client.request("POST", address.target, body, {**headers, "Connection": "close"})
        with client.getresponse() as response:
            return response.status


def _connect(address: Address, deadline: float) -> socket.socket:
    """A connection to the first of the host's IP addresses that answers. They share the time that is left."""
    *others, last = numbers = look_up(address)
    for tried, number in enumerate(others):
        with suppress(OSError):
            return socket.create_connection((number, address.port), _left(deadline) / (len(numbers) - tried))
    return socket.create_connection((last, address.port), _left(deadline))


@contextmanager
def _cut_off_at(deadline: float, line: socket.socket) -> Iterator[None]:
    """End the connection at the deadline, however its bytes trickle, and raise `TimeoutError` then."""

    def cut() -> None:
        with suppress(OSError):
            handle.shutdown(socket.SHUT_RDWR)

    line.settimeout(_left(deadline))
    with line.dup() as handle:  # TLS takes `line` over.
        timer = threading.Timer(_left(deadline), cut)
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
            _left(deadline)


def _left(deadline: float) -> float:
    if (seconds := deadline - time.monotonic()) <= 0:
        raise TimeoutError
    return seconds


def _answer(status: int) -> str:
    try:
        said = f"It answered {status} {HTTPStatus(status).phrase}."
    except ValueError:
        said = f"It answered {status}."
    if 300 <= status < 400:
        return f"{said} Redirects are not followed, so enter the address that it leads to."
    if status in (400, 401, 403):
        return f"{said} Check that it has this webhook's secret, and that its clock is right."
    if status in (404, 405, 410):
        return f"{said} Check the address."
    return said


def _cause(error: Exception) -> str:
    match error:
        case Refusal():
            return str(error)
        case TimeoutError():
            return f"It did not answer within {DEADLINE_SECONDS:g} seconds."
        case socket.gaierror():
            return "Its host name was not found."
        case ConnectionRefusedError():
            return "It refused the connection: nothing is listening at that address."
        case ConnectionError():
            return "It closed the connection without an answer."
        case ssl.SSLCertVerificationError():
            return f"Its certificate is not trusted: {error.verify_message.rstrip('.')}."
        case ssl.SSLError():
            return "No secure connection could be made. Check that it serves https on that port."
        case OSError():
            return f"It could not be reached: {error.strerror}."
        case _:
            return "Its answer was not HTTP."

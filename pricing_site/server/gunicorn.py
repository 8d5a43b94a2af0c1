"""gunicorn's configuration: `gunicorn --config python:pricing_site.server.gunicorn`."""

from contextlib import suppress
from typing import Any

wsgi_app = "pricing_site.wsgi:application"
preload_app = True
worker_class = "gthread"
WRITERS = 6
"""How many of a process's requests may write, or wait to. Its other threads are kept for those that read."""
threads = WRITERS + 4
graceful_timeout = 20
# A filter or a selection of offers can make a long address.
limit_request_line = 8190
# Django decides which proxy headers to believe.
forwarded_allow_ips = ""
control_socket_disable = True
loglevel = "warning"

_MOST_DISCARDED_MB = 256


def post_request(worker: Any, request: Any, environ: dict[str, Any], response: Any) -> None:
    """Discard the rest of a refused body. Many clients read no answer until they have sent it all."""
    if response and response.headers_sent and response.status_code >= 400:
        with suppress(OSError):
            for _ in range(_MOST_DISCARDED_MB * 16):
                if not request.body.read(65536):
                    break

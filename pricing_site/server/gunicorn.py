"""gunicorn's configuration: `gunicorn --config python:pricing_site.server.gunicorn`."""

wsgi_app = "pricing_site.wsgi:application"
preload_app = True
# Threads keep quotes flowing while other requests stream an export or wait for a lock.
worker_class = "gthread"
threads = 4
graceful_timeout = 20
# A filter or a selection of offers can make a long address.
limit_request_line = 8190
# Django decides which proxy headers to believe.
forwarded_allow_ips = ""
control_socket_disable = True
loglevel = "warning"

"""A real nginx, configured as docs/deployment.md prints it, in front of a real server."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
import requests

from pricing.admin.offers.views import PAGE_SIZE
from pricing.admin.pages import link
from pricing.models import Offer
from pricing_site.server.gunicorn import limit_request_line
from tests.processes import PATIENCE, wait_for
from tests.shop import one_list
from tests.site.sites import browser, serving, sign_in
from tests.test_docs import examples

NGINX = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
[PRINTED] = examples("deployment.md", "nginx")
EXPORT = "/admin/pricing/export/?list=l"


@pytest.fixture
def server(transactional_db, admin_user):
    if not NGINX:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed.")
    one_list(*(f"{quantity}:10" for quantity in range(1, PAGE_SIZE + 1)))
    environment = {"DJANGO_SETTINGS_MODULE": "tests.site.breaking_settings", "TIERBOOK_HTTPS": "1"}
    with serving("serve", "--processes", 1, "--workers", 0, **environment) as server:
        yield server


@contextmanager
def behind_nginx(server, folder, snippet=PRINTED):
    """A browser that is signed in at its `url`. Only the snippet's addresses and files are changed."""
    certify = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-addext subjectAltName=IP:127.0.0.1 -keyout privkey.pem -out fullchain.pem"
    subprocess.run(["openssl", *certify.split(), *files.split()], cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        plain, secure = (each.getsockname()[1] for each in (first, second))
    for printed, ours in {
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "http://127.0.0.1:8000": server.url,
        "/etc/ssl/tierbook": str(folder),
    }.items():
        assert printed in snippet
        snippet = snippet.replace(printed, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}\n"
        f"http {{ access_log off; {' '.join(f'{kind}_temp_path {kind};' for kind in kinds)}\n{snippet} }}"
    )
    with (
        subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx,
        browser() as user,
    ):
        try:
            wait_for(lambda: (folder / "nginx.pid").exists() or nginx.poll() is not None, "nginx")
            assert nginx.poll() is None
            user.url, user.verify = f"https://127.0.0.1:{secure}", str(folder / "fullchain.pem")
            user.headers["Origin"] = user.url
            assert sign_in(user, user.url, "admin", "password").url == f"{user.url}/admin/"
            yield user
        finally:
            nginx.terminate()


def get(user, address, **headers):
    return user.get(user.url + address, headers=headers, timeout=PATIENCE)


def test_an_export_that_breaks_off_is_a_failed_download(server, tmp_path):
    with behind_nginx(server, tmp_path) as user:
        assert len(get(user, EXPORT).text.splitlines()) == 1 + PAGE_SIZE
        for how in ("failed", "killed"):
            with pytest.raises((requests.exceptions.ChunkedEncodingError, requests.ConnectionError)):
                get(user, EXPORT, Break=how)
    with behind_nginx(server, tmp_path, PRINTED.replace("http_version 1.1", "http_version 1.0")) as user:
        assert get(user, EXPORT, Break="killed").status_code == 200  # It looks whole.


def test_long_addresses_and_large_files_get_through(server, tmp_path):
    ticked = [("id", pk) for pk in Offer.objects.values_list("pk", flat=True)]
    filtered = link("admin:pricing_offer_changelist", q="é" * 330)
    selection = f"{link('pricing:offer-selection', action='remove', next=filtered)}&{urlencode(ticked)}"
    room = limit_request_line - len("GET  HTTP/1.1")
    longest = (link("admin:pricing_offer_changelist", ids=1) + "%2C1000000" * 1000)[: room - 10].rstrip("%2C")
    longest = f"{longest}&q=".ljust(room, "x")
    with behind_nginx(server, tmp_path) as user:
        page = get(user, selection)
        assert (page.status_code, f"{PAGE_SIZE} offers" in page.text) == (200, True)
        assert get(user, longest, Referer=user.url + longest[:4000]).status_code == 200
        upload = user.post(f"{user.url}/api/v1/imports", files={"file": b"x" * 3_000_000}, timeout=PATIENCE)
        assert upload.json()["error"] == "unauthorized"
        user.cookies.clear()
        for address in (selection, longest):
            page = get(user, address)
            assert (page.status_code, page.url.startswith(f"{user.url}/admin/login/")) == (200, True)
    with behind_nginx(server, tmp_path, re.sub("proxy_buffer.*", "", PRINTED)) as user:
        assert get(user, selection).status_code == 502

"""One request, to receivers that behave badly."""

import socket
import ssl
import subprocess

import pytest

from pricing.services.errors import Refusal
from pricing.services.webhooks import posting
from pricing.services.webhooks.posting import post


def send(url):
    return post(url, b"{}", {"webhook-id": "1"})


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """A self-signed one for 127.0.0.1, with its key."""
    path = tmp_path_factory.mktemp("tls") / "shop.pem"
    options = "-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=shop -days 2"
    more = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", path, "-out", path]
    subprocess.run(["openssl", "req", *options.split(), *more], check=True, capture_output=True)
    return path


@pytest.fixture
def secure_receiver(make_receiver, certificate):
    receiver, context = make_receiver(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate)
    receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
    receiver.url = receiver.url.replace("http:", "https:")
    return receiver.up()


@pytest.mark.parametrize(
    ("status", "outcome"),
    [
        (200, (True, "It answered 200 OK.")),
        (299, (True, "It answered 299.")),
        (404, (False, "It answered 404 Not Found. Check the address.")),
        (500, (False, "It answered 500 Internal Server Error.")),
    ],
)
def test_only_2xx_is_a_delivery(receiver, status, outcome):
    receiver.status = status
    assert send(f"{receiver.url}?key=1") == outcome
    [(path, headers, body)] = receiver.requests
    assert (path, headers["Host"], body) == ("/events?key=1", f"127.0.0.1:{receiver.server_port}", b"{}")


@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_not_followed(receiver, make_receiver, status):
    other = make_receiver().up()
    receiver.answer = lambda handler: handler.reply(status, Location=other.url)
    succeeded, words = send(receiver.url)
    assert not succeeded
    assert "Redirects are not followed" in words
    assert other.requests == []


def test_a_proxy_in_the_environment_is_not_used(receiver, make_receiver, monkeypatch):
    proxy = make_receiver().up()
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, proxy.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert send(receiver.url).succeeded
    assert (len(receiver.requests), proxy.requests) == (1, [])


def for_ever(first, again, pause=0.0):
    def answer(handler):
        handler.wfile.write(first)
        while not handler.server.released.wait(pause):
            handler.wfile.write(again)

    return answer


@pytest.mark.parametrize("kind", ["receiver", "secure_receiver"])
@pytest.mark.parametrize(
    "answer",
    [
        for_ever(b"", b"", 0.01),
        for_ever(b"HTTP/1.1 200 OK\r\nSlow: ", b"x", 0.01),
        for_ever(b"", b"HTTP/1.1 100 Continue\r\n\r\n", 0.01),
    ],
    ids=["silent", "dripping", "continuing"],
)
def test_the_deadline_is_for_the_whole_exchange(request, monkeypatch, certificate, kind, answer):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setattr(posting, "DEADLINE_SECONDS", 0.3)
    receiver = request.getfixturevalue(kind)
    receiver.answer = answer
    assert send(receiver.url) == (False, "It did not answer within 0.3 seconds.")


def test_an_endless_body_is_not_read(receiver):
    receiver.answer = for_ever(b"HTTP/1.1 200 OK\r\n\r\n", b"x" * 4096)
    assert send(receiver.url) == (True, "It answered 200 OK.")


@pytest.mark.parametrize(
    ("said", "words"),
    [(b"", "It closed the connection without an answer."), (b"220 mail\r\n", "Its answer was not HTTP.")],
)
def test_an_answer_that_is_none(receiver, said, words):
    receiver.answer = lambda handler: handler.wfile.write(said)
    assert send(receiver.url) == (False, words)


def test_nothing_listening(make_receiver):
    assert (
        send(make_receiver().url).words == "It refused the connection: nothing is listening at that address."
    )


def test_a_name_that_is_not_found(monkeypatch):
    def not_found(*args, **kwargs):
        raise socket.gaierror

    monkeypatch.setattr(socket, "getaddrinfo", not_found)
    assert send("https://shop.invalid/") == (False, "Its host name was not found.")


def test_it_connects_only_to_the_addresses_that_were_checked(receiver, monkeypatch):
    def refuse(address):
        raise Refusal("Not there.")

    monkeypatch.setattr(posting, "look_up", refuse)
    assert send(receiver.url) == (False, "Not there.")
    assert receiver.requests == []
    monkeypatch.setattr(posting, "look_up", lambda address: ["127.0.0.1"])
    assert send(receiver.url.replace("127.0.0.1", "shop.invalid")).succeeded
    assert receiver.requests[0].headers["Host"] == f"shop.invalid:{receiver.server_port}"


def test_a_certificate_must_be_trusted_and_be_the_hosts(secure_receiver, certificate, monkeypatch):
    assert send(secure_receiver.url).words.startswith("Its certificate is not trusted: self")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setattr(posting, "look_up", lambda address: ["127.0.0.1"])
    assert "Hostname mismatch" in send(secure_receiver.url.replace("127.0.0.1", "shop.invalid")).words
    assert secure_receiver.requests == []
    assert send(secure_receiver.url).succeeded

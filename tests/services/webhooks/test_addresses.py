"""Which addresses are allowed. Nothing here connects to anything, or asks a real name server."""

import socket

import pytest

from pricing.services.errors import Refusal
from pricing.services.webhooks.addresses import Address, look_up, read_address


@pytest.fixture(autouse=True)
def name_server(monkeypatch):
    """The IP addresses that any name has."""
    numbers = []
    monkeypatch.setattr(
        socket, "getaddrinfo", lambda host, port, **_: [(0, (each, port)) for each in numbers]
    )
    monkeypatch.setattr(socket, "socket", None)
    return numbers


@pytest.mark.parametrize(
    ("url", "parts"),
    [
        ("https://shop.example/hooks?key=a%20b#part", (True, "shop.example", 443, "/hooks?key=a%20b")),
        ("HTTP://Shop", (False, "shop", 80, "/")),
        ("https://bücher.example/größe", (True, "xn--bcher-kva.example", 443, "/gr%C3%B6%C3%9Fe")),
        ("http://127.0.0.1:8001/", (False, "127.0.0.1", 8001, "/")),
        ("http://[::1]:8001/", (False, "::1", 8001, "/")),
        ("http://10.0.0.7/", (False, "10.0.0.7", 80, "/")),
        ("http://[fd12::7]/", (False, "fd12::7", 80, "/")),
    ],
)
def test_public_private_and_loopback_shops_are_allowed(url, parts):
    assert read_address(url) == parts


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        *((url, "starts with https://") for url in ("shop.example", "ftp://shop/", "file:///x", "http:///x")),
        *(
            (url, "cannot be read")
            for url in ("http://shop:x/", "http://shop:70000", "http://[::1", "http://a..b")
        ),
        *(
            (url, "spaces or line breaks")
            for url in ("http://shop/a b", "http://shop/\r\nX: y", "http://a\0")
        ),
        ("http://shop:0/", "from 1 to 65535"),
        ("https://me:word@shop.example/", "user name and password"),
        *((f"http://{host}/", "one machine") for host in ("0.0.0.0", "[::]", "224.0.0.1")),
        *(
            (f"http://{host}/", "link-local or cloud metadata")
            for host in (
                *(
                    "169.254.0.1",
                    "169.254.0.1.",
                    "2851995649",
                    "0xa9.0xfe.1",
                    "0251.0376.0.1",
                    "１６９.254.0.1",
                ),
                *("[fe80::1]", "[fe80::1%25eth0]", "[::ffff:169.254.0.1]", "[64:ff9b::a9fe:1]"),
                *("[fd00:ec2::254]", "100.100.100.200"),
            )
        ),
    ],
)
def test_others_are_refused_with_the_cause(url, cause):
    with pytest.raises(Refusal, match=cause):
        read_address(url)


def test_a_name_is_refused_if_any_of_its_addresses_is(name_server):
    address = Address(True, "shop.example", 443, "/")
    name_server += ["10.0.0.7", "::1"]
    assert look_up(address) == ["10.0.0.7", "::1"]
    name_server += ["169.254.0.1"]
    with pytest.raises(Refusal, match=r"169\.254\.0\.1 is a link-local"):
        look_up(address)

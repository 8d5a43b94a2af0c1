"""Which addresses a webhook may be sent to.

A shop is often on the same machine or network, so loopback and private addresses are allowed. Link-local
ones are not: no shop is there, and it is where a cloud server is handed its credentials.
"""

import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from pricing.services.errors import Refusal

_PORTS = {"http": 80, "https": 443}
_METADATA_SERVICES = {ip_address("fd00:ec2::254"), ip_address("100.100.100.200")}
"""Of clouds that keep one outside the link-local ranges."""
_HOLDING_IPV4 = (ip_network("::ffff:0:0/96"), ip_network("64:ff9b::/96"))


class Address(NamedTuple):
    """A webhook's URL in the parts that a request needs, all in ASCII."""

    is_secure: bool
    host: str
    port: int
    target: str
    """The path and the query."""


def read_address(url: str) -> Address:
    """The parts of `url`, or a `Refusal` that says what is wrong with it. No name is looked up."""
    if not url.isprintable() or " " in url:
        raise Refusal("An address cannot hold spaces or line breaks.")
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        raise Refusal("The host or the port of this address cannot be read.") from None
    if parts.scheme not in _PORTS or not host:
        raise Refusal("An address starts with https:// or http://, followed by a host.")
    if port == 0:
        raise Refusal("A port is a number from 1 to 65535.")
    if parts.username is not None:
        raise Refusal("Leave the user name and password out. The signature shows who sent a message.")
    if number := _as_number(host):
        _check(number)
    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Address(
        parts.scheme == "https", host, port or _PORTS[parts.scheme], quote(target, "%/?:@!$&'()*+,;=[]")
    )


def look_up(address: Address) -> list[str]:
    """The IP addresses of a host, if all are allowed. Connect to these, since a second look-up may differ."""
    found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
    numbers = [str(place[0]) for *_, place in found]
    for number in numbers:
        _check(ip_address(number))
    return numbers


def _as_number(host: str) -> IPv4Address | IPv6Address | None:
    """`host` as an IP address, in any spelling that the system takes for one, such as 0x7f.1."""
    with suppress(ValueError):
        return ip_address(host)
    with suppress(OSError):
        return IPv4Address(socket.inet_aton(host.removesuffix(".")))
    return None


def _check(number: IPv4Address | IPv6Address) -> None:
    if any(number in network for network in _HOLDING_IPV4):
        number = IPv4Address(number.packed[-4:])
    if number.is_link_local or ip_address(number.packed) in _METADATA_SERVICES:
        raise Refusal(
            f"{number} is a link-local or cloud metadata address, to which nothing is sent. "
            "Use the shop's own address."
        )
    if number.is_multicast or number.is_unspecified:
        raise Refusal(f"{number} is not the address of one machine. Use the shop's own address.")

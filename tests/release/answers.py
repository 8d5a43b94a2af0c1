"""What a stored site is asked, first by its release and again after an upgrade."""

import json

from tests.release.doors import AT, api, command, exported

SUMMER, AUTUMN, NEXT_YEAR = "2090-07-31T23:59:59", "2090-10-15", "2091-01-01"
CART = (
    "BOLT 1", "BOLT 16", "BOLT 2 box", "00123 500", "CABLE 12.25", "CABLE 1.375 kg",
    "HELMET-S 40", "HELMET-L 1", "COMPRESSOR 2",
)  # fmt: skip
TOOLS = "AWL AXE CHISEL CLAMP DRILL HAMMER LATHE LEVEL MALLET PLANE PLIERS PRESS RASP SAW TROWEL VICE WRENCH"
QUOTES = (
    ({}, CART),
    ({"at": SUMMER}, CART),
    ({}, [f"{sku} 1" for sku in TOOLS.split()]),
    ({}, ["COMPRESSOR 150", "UNPRICED 1", "00123 12", "BOLT 1 kg", "GLUE 1"]),
    ({"market": "CA"}, ["BOLT 100"]),
    ({"currency": "EUR"}, ["BOLT 10", "00123 500", "COMPRESSOR 2"]),
    ({"currency": "EUR", "at": SUMMER}, ["COMPRESSOR 2"]),
    ({"currency": "JPY"}, ["BOLT 10", "COMPRESSOR 2"]),
    ({"store": "de"}, ["BOLT 10", "CABLE 3"]),
    ({"store": "outlet"}, ["BOLT 16", "COMPRESSOR 2", "COMPRESSOR 4"]),
    ({"store": "outlet", "customer": "initech-buyer"}, ["BOLT 100", "HELMET-L 1"]),
    ({"store": "outlet", "customer": "acme-buyer"}, ["BOLT 16"]),
    ({"customer": "regular"}, ["BOLT 1", "HELMET-S 1"]),
    ({"customer": "regular", "at": "2090-03-01T09:30:00"}, ["HELMET-S 1"]),
    ({"customer": "teacher"}, ["00123 10", "HELMET-S 40"]),
    ({"customer": "initech-buyer"}, ["BOLT 16", "HELMET-L 1"]),
    ({"customer": "acme-buyer"}, [*CART, "SAW 1"]),
    ({"customer": "acme-buyer", "at": SUMMER}, ["HELMET-S 1"]),
    ({"customer": "acme-buyer", "at": AUTUMN}, CART),
    ({"customer": "acme-buyer", "at": NEXT_YEAR}, CART),
    ({"customer": "globex-buyer"}, CART),
    ({"customer": "globex-buyer", "contract": "globex"}, ["BOLT 1", "CABLE 1", "HELMET-S 1"]),
)
UNSTEADY = ("created_at", "applied_at", "message", "warnings")
"""Moments that restoring a site moves, and sentences, which may be reworded."""


def quotes():
    requests = {}
    for shopper, lines in QUOTES:
        cart = [dict(zip(("sku", "quantity", "unit"), line.split(), strict=False)) for line in lines]
        name = " ".join([*(f"{key}={value}" for key, value in shopper.items()), f"from {lines[0]}"])
        requests[name] = {"store": "us", "at": AT, "tiers": True, "lines": cart, **shopper}
    return dict(zip(requests, api("quotes", list(requests.values()), token="shop"), strict=True))


def records(ids):
    """All that was entered and all that happened, as the commands and the API show it."""
    paths = [
        "offers?limit=1000",
        "prices?sku=BOLT&sku=HELMET&sku=AWL",
        "change-sets",
        *(
            f"change-sets/{ids[name]}/changes"
            for name in ("applied", "undone", "rejected", "pending", "draft")
        ),
        *(f"imports/{pk}" for name, pk in ids.items() if "upload" in name),
    ]
    return {
        "dump_setup": json.loads(command("dump_setup")),
        "export_prices": exported("standard"),
        **{path: _steady(api(path)) for path in paths},
    }


def differences(released, today, path=""):
    """Where `today` departs from `released`. Only a field that is new is no departure."""
    if isinstance(released, dict) and isinstance(today, dict):
        for key, value in released.items():
            if key in today:
                yield from differences(value, today[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for index, pair in enumerate(zip(released, today, strict=True)):
            yield from differences(*pair, f"{path}/{index}")
    elif (type(released), released) != (type(today), today):
        yield f"{path} was {released!r}, and is {today!r}"


def _steady(data):
    if isinstance(data, dict):
        return {key: _steady(value) for key, value in data.items() if key not in UNSTEADY}
    return list(map(_steady, data)) if isinstance(data, list) else data

"""The django-oscar example of docs/connecting-a-shop.md, as it is printed, against a running server."""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path

from pricing.models import ApiToken
from pricing.services.tokens import issue_token
from tests.processes import PATIENCE
from tests.shop import load, offers
from tests.test_docs import examples

FORK = """from oscar.apps.{app} import apps

class {config}(apps.{config}):
    name = "shop.{app}"
"""
GAP = "There is no price for 100–199."
DOWN = "Prices are unavailable just now."


def write_shop(folder):
    """The package `shop`: two forked apps, with each example in the file that its first line names."""
    for app in ("partner", "basket"):
        (package := folder / "shop" / app).mkdir(parents=True)
        (package / "__init__.py").touch()
        (package / "apps.py").write_text(FORK.format(app=app, config=f"{app.title()}Config"))
        (package / "models.py").write_text(f"from oscar.apps.{app}.models import *")
    for example in examples("connecting-a-shop.md", "python"):
        (folder / example.splitlines()[0].removeprefix("# ")).write_text(example, "utf-8")


def load_prices():
    load(
        products=[
            *({"sku": sku} for sku in ("COMPRESSOR", "WASHER", "VEST")),
            *({"sku": sku, "parent": "VEST"} for sku in ("VEST-S", "VEST-XL")),
            {"sku": "RIVET", "min_order": "10"},
        ],
        stores=[{"code": "us", "pooling": "variants"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer"}, {"username": "trader", "account": "acme"}],
        contracts=[{"code": "acme", "accounts": ["acme"], "discounts": [{"percent": "10"}]}],
        price_lists=[
            {
                "code": "standard",
                "offers": [
                    *offers("1-99:599", "200:499", sku="COMPRESSOR"),
                    *offers("1-19:12", "20:10", sku="VEST"),
                    *offers("1:0.125", sku="WASHER"),
                    *offers("1:0.035", sku="RIVET"),
                ],
            }
        ],
        assignments=[{"lists": [{"list": "standard"}]}],
    )


def test_it_prices_a_real_basket(live_server, admin_user, tmp_path):
    load_prices()
    write_shop(tmp_path)
    token = issue_token(ApiToken(name="Oscar"), issuer=admin_user)
    with socket.create_server(("127.0.0.1", 0)) as never_answering:
        silent_url = f"http://127.0.0.1:{never_answering.getsockname()[1]}"
        shop = subprocess.run(
            [sys.executable, Path(__file__).with_name("shopping.py"), live_server.url, token, silent_url],
            env={**os.environ, "PYTHONPATH": str(tmp_path), "no_proxy": "*"},
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
    assert shop.returncode == 0, shop.stderr
    met = json.loads(shop.stdout)

    assert all(DOWN in message for message in met["checkout while it is down"])
    assert len(met.pop("checkout while it is down")) == 4
    assert met == {
        "a guest's price": ["599.00", True],
        "a contract's price": ["539.10", True],
        "a parent": ["12.00", True],
        "a minimum order": [["0.035", True], ["The smallest quantity that can be ordered is 10."]],
        "an unknown product": [None, False],
        "an unknown customer": [None, False],
        "adding in the gap": [GAP],
        "the first tier": {"lines": ["599.00"], "total": "29950.00"},
        "adding up to the gap": [GAP],
        "changing to the gap": [GAP],
        "changing past the stock": ["a maximum of 1000 can be bought"],
        "changing over the gap": {"lines": ["499.00"], "total": "99800.00"},
        "a line in the gap": {"lines": [GAP], "total": "0.00"},
        "checkout in the gap": [
            f"'COMPRESSOR' is no longer available to buy ({GAP}). Please adjust your cart to continue"
        ],
        "leaving the gap": {"lines": ["499.00"], "total": "149700.00"},
        "the order": {"lines": ["149700.00"], "total": "149700.00"},
        "one size": {"lines": ["12.00"], "total": "144.00"},
        "two sizes": {"lines": ["10.00", "10.00"], "total": "200.00"},
        # 0.625 and 0.525 are each rounded up. Their sum, rounded once, would be a cent less.
        "fractions of a cent": {"lines": ["10.00", "10.00", "0.125", "0.035"], "total": "201.16"},
        "requests for a basket": 1,
        "a basket while it is down": {"lines": [DOWN] * 4, "total": "0.00"},
        "requests while it is down": 1,
        "the order once it is back": {"lines": ["120.00", "80.00", "0.63", "0.53"], "total": "201.16"},
    }
    assert "stranger" in shop.stderr
    assert token not in shop.stderr

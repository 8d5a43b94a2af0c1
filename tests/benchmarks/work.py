"""The pieces of work. Each runs in a process of its own, so that its peak memory is its own."""

import io
import time
from decimal import Decimal
from functools import partial

from django.contrib.auth.models import User
from django.core.management import call_command, get_commands, load_command_class
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from catalog.models import Product
from pricing import models
from pricing.admin.pages import link
from pricing.services.data.database import insert_rows
from pricing.services.health.checking import check_prices, refresh_findings
from pricing.services.quoting import quote
from pricing.services.setup import load_setup
from pricing.services.tokens import issue_token
from tests.benchmarks import baselines, data


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def samples(pieces):
    """The seconds of each piece, over and over, after one run to warm up."""
    for work in pieces.values():
        work()
    while True:
        yield {name: timed(work) for name, work in pieces.items()}


def command(name, *args):
    """Like a baseline's, its modules are loaded before the clock starts."""
    loaded = load_command_class(get_commands()[name], name)
    return timed(lambda: call_command(loaded, *args, stdout=io.StringIO(), stderr=io.StringIO()))


def main_offers():
    return models.Offer.objects.filter(price_list__code="main")


def prepare(offers):
    command("migrate")
    rows = ((data.sku(number), f"Hex bolt {number}") for number in range(offers // len(data.TIERS)))
    with transaction.atomic():
        insert_rows(Product, ["sku", "name"], rows)
    load_setup(data.setup(offers), now=timezone.now())
    settle()
    return {"token": new_token()}


def new_token():
    return issue_token(models.ApiToken(name="Load"), issuer=User.objects.create_superuser("admin"))


def any_write():
    """After this, quotes must read everything again."""
    models.PricingSettings.record(recalculated_at=timezone.now())


def settle():
    """What PostgreSQL's autovacuum does by itself within a minute or so."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("VACUUM ANALYZE")


def baseline(name, path, offers):
    seconds = timed(lambda: getattr(baselines, name)(path))
    assert main_offers().count() == offers
    return {"seconds": seconds}


def import_file(path, added, changed):
    seconds = command("import_prices", path, "--list", "main")
    change_set = models.ChangeSet.objects.first()
    assert (change_set.status, change_set.added, change_set.changed) == ("applied", added, changed)
    settle()
    return {"seconds": seconds}


def export_file(path):
    return {"seconds": command("export_prices", "--list", "main", "--output", path)}


def health():
    found = []
    seconds = timed(lambda: found.extend(check_prices(at=timezone.now())))
    assert any(each.place.store for each in found)
    return {"seconds": seconds}


def store_findings():
    refresh_findings(now=timezone.now())
    settle()
    return {}


def quotes(offers):
    lines = data.cart(offers)
    request = {"customer": "buyer", "lines": lines}
    assert {line["contract"] for line in quote(request)["lines"]} == {"sum"}
    pieces = {
        "a write": any_write,
        "cart": lambda: quote(request),
        "another write": any_write,
        "one line": lambda: quote({**request, "lines": lines[-1:], "tiers": True}),
        "query per line": lambda: baselines.query_per_line(lines),
    }
    return samples(pieces)


def pages(offers):
    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get())
    number = offers // len(data.TIERS) // 2 + 1
    product, main = Product.objects.get(sku=data.sku(number)), models.PriceList.objects.get(code="main")
    addresses = {
        "dashboard": link("admin:index"),
        "offer list": link("admin:pricing_offer_changelist", list="main"),
        "search by SKU": link("admin:pricing_offer_changelist", q=product.sku),
        "search by name": link("admin:pricing_offer_changelist", q=f"bolt {number}"),
        "grid": link("pricing:grid", main.pk),
        "findings": link("pricing:findings"),
        "preview, catalog": link("preview:home"),
        "preview, product": link("preview:product", product.pk),
    }

    def get(address):
        assert client.get(address).status_code == 200, address

    form = link(
        "admin:pricing_offer_change", main_offers().filter(product=product).earliest("min_quantity").pk
    )

    def save_one_price():
        page = client.get(form).context_data
        typed = {field.name: field.value() for field in page["form"] if field.value() is not None}
        typed["shown"] = page["opened"].token
        raised = Decimal(typed["price"]) + Decimal("0.01")
        assert client.post(form, {**typed, "price": raised}).status_code == 302

    pieces = {name: partial(get, address) for name, address in addresses.items()}
    return samples({**pieces, "saving one price": save_one_price})

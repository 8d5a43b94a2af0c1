"""The pieces of work on a distributor's shop. Each runs in a process of its own."""

import json
import statistics
import tempfile
from collections import Counter
from decimal import Decimal

from django.utils import timezone

from pricing import models
from pricing.services.health.checking import check_prices, refresh_findings
from pricing.services.quoting import quote
from pricing.services.setup import load_setup
from tests.benchmarks import distributor
from tests.benchmarks.work import any_write, command, new_token, settle, timed

EDITS = 5
QUOTES = 200


def load(products, accounts, form):
    command("migrate")
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        json.dump(distributor.setup(products, accounts, form), file)
        file.flush()
        seconds = command("load_setup", file.name)
    settle()
    return {"seconds": seconds, "token": new_token()}


def full_check(products):
    kinds = Counter()
    seconds = timed(lambda: kinds.update(each.finding.kind for each in check_prices(at=timezone.now())))
    assert kinds["gap"] >= products // distributor.GAP_EVERY
    return {"seconds": seconds}


def rechecks(products, form):
    """For each kind of edit, the median seconds until the stored findings are current again."""
    refresh_findings(now=timezone.now())
    settle()
    prices = distributor.base_list(products)["offers"]

    def one_price(number):
        prices[number * 3]["price"] = str(Decimal(prices[number * 3]["price"]) + 1)
        return {"price_lists": [{"code": "list", "offers": prices}]}

    edits = {
        "one price": one_price,
        "one deal": lambda number: distributor.deal(number * 2, form, deeper=1),
        "one product": lambda number: {
            "products": [{"sku": distributor.sku(number), "category": "category-99"}]
        },
    }

    def recheck(sections):
        [change_set] = load_setup(sections, now=timezone.now())
        assert change_set.status == "applied"
        return timed(lambda: refresh_findings(now=timezone.now()))

    times = {name: [recheck(edit(number)) for number in range(EDITS)] for name, edit in edits.items()}
    return {"seconds": {name: statistics.median(own) for name, own in times.items()}}


def whole_effect(products):
    raised = {"price_lists": [distributor.base_list(products, Decimal("1.04"))]}
    load_setup(raised, now=timezone.now(), draft=True)
    settle()
    return {"seconds": command("impact", "--last", "--json")}


def quotes(products, accounts):
    """The median seconds of one line with its tiers, by how much of it the process has seen before."""
    list_id = models.PriceList.objects.get(code="list").pk
    requests = distributor.quote_requests(products, accounts, QUOTES + 1)

    def one_offer(request):
        [line] = request["lines"]
        fitting = {"product__sku": line["sku"], "min_quantity__lte": line["quantity"]}
        assert models.Offer.objects.filter(price_list=list_id, **fitting).order_by("price").first()

    def turn(request, other):
        any_write()
        quote(other)
        its_products = {**request, "lines": other["lines"]}
        return {
            "new shopper": timed(lambda: quote(its_products)),
            "new product": timed(lambda: quote(request)),
            "seen before": timed(lambda: quote(request)),
            "one offer": timed(lambda: one_offer(request)),
        }

    assert all(quote(request)["total"] for request in requests)
    turns = list(map(turn, requests, requests[1:]))
    return {name: statistics.median(each[name] for each in turns) for name in turns[0]}

"""A price sheet's pieces of work, on a distributor's shop. Each runs in a process of its own."""

import gc
import statistics
import time
from itertools import cycle

from django.core.management import call_command

from pricing.services.quoting import quote
from tests.benchmarks import data, distributor
from tests.benchmarks.work import any_write

ACCOUNT = "account-0"
"""It has a deal, with discounts and net prices."""
CARTS = 5


def processor_time(work):
    """The seconds that this process spends, which others on a shared machine disturb least."""
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def write(kind, folder):
    call_command("price_sheet", "--account", ACCOUNT, "--output", f"{folder}/sheet.{kind}")


def peak(kind, folder):
    """Only the sheet is made, so the process's peak memory is the sheet's."""
    write(kind, folder)
    return {}


def times(products, folder, rounds):
    """The median seconds a product of each kind of sheet, and of a cart with tiers, which take turns."""
    count = min(data.CART_LINES, products)
    spread = (distributor.sku(number * products // count) for number in range(count))
    lines = [{"sku": sku, "quantity": quantity} for sku, quantity in zip(spread, cycle(["1", "20", "500"]))]
    request = {"account": ACCOUNT, "tiers": True, "lines": lines}
    assert all(line["tiers"] for line in quote(request)["lines"])

    def cart():
        any_write()
        return processor_time(lambda: quote(request)) / count

    found = {"cart": [], "csv": [], "xlsx": []}
    for _ in range(rounds):
        for kind in ("csv", "xlsx"):
            found["cart"] += [cart() for _ in range(CARTS)]
            found[kind].append(processor_time(lambda kind=kind: write(kind, folder)) / products)
    return {name: statistics.median(each) for name, each in found.items()}

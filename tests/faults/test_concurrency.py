"""Readers and writers that meet on one list."""

import threading
from contextlib import ExitStack, suppress
from decimal import Decimal

import pytest
from django.db import connection
from django.utils import timezone

from pricing import models
from pricing.engine.editing.edits import merge_offers
from pricing.services.changes.applying import submit
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import load_items
from pricing.services.errors import Conflict
from tests.faults.big_list import PRODUCTS, SKUS, all_at, entered, import_file, optimized, price_file, quoted
from tests.processes import running, wait_for
from tests.shop import load

pytestmark = pytest.mark.usefixtures("big_list")


def draft_rise(sku=SKUS[0]):
    """Adds 1 to a product's first tier, as it is now."""
    price_list, item = models.PriceList.objects.get(), load_items([sku])[sku]
    stored = stored_offers(price_list.pk, [item.id])[item.id]
    first = min(stored.values(), key=lambda offer: offer.min_quantity)
    edits = merge_offers(item, stored, [first._replace(price=first.price + 1)])
    return draft(
        price_list=price_list, changes=[ProductChange(item, stored, edits)], source="form", user=None
    )


def test_quotes_during_an_import_see_the_old_prices_and_then_the_new(gate, import_command):
    with running(*import_command(price_file(12)), **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        seen = [quoted()]
        gate.open()
        importer.wait_until(lambda: seen.append(quoted()) or importer.poll() is not None)
        importer.succeeds()
    seen.append(quoted())
    old = seen.count({"10.00"})
    assert 0 < old < len(seen)
    assert seen == [{"10.00"}] * old + [{"12.00"}] * (len(seen) - old)


def test_a_quote_sees_one_state_even_if_an_import_commits_between_its_queries(gate, import_command):
    with running(*import_command(price_file(12)), **gate.environment) as importer:
        importer.wait_until(gate.is_reached)

        def commit_first(execute, sql, *rest):
            if models.OptimizedPrices._meta.db_table in sql:
                gate.open()
                importer.succeeds()
            return execute(sql, *rest)

        with connection.execute_wrapper(commit_first):
            assert quoted() == {"10.00"}
    assert quoted() == {"12.00"}


def test_writers_queue_behind_an_import_and_none_overwrites_it(gate, import_command, threads):
    stale_edit = draft_rise()
    with running(*import_command(price_file(12)), **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        started = [
            threads(lambda: submit(stale_edit, user=None)),
            threads(lambda: import_file(price_file(9, quantity=10))),
            threads(lambda: recalculate(now=timezone.now(), everything=True)),
        ]
        wait_for(lambda: all(waits() for _, waits in started))
        gate.open()
        importer.succeeds()
    edit, *others = (future for future, _ in started)
    assert [other.exception() for other in others] == [None, None]
    assert isinstance(edit.exception(), Conflict)
    assert entered() == optimized() == all_at(12, 9)


def test_imports_into_a_list_that_is_yet_to_be_created_queue_too(gate, import_command, threads):
    with running(*import_command(price_file(12)), "--list", "new", **gate.environment) as importer:
        importer.wait_until(gate.is_reached)
        second, waits = threads(lambda: import_file(price_file(9, skus=SKUS[:1]), list_code="new"))
        wait_for(waits)
        gate.open()
        importer.succeeds()
    assert second.exception() is None
    assert entered() == {10: PRODUCTS, 12: PRODUCTS - 1, 9: 1}


def test_an_import_during_a_recalculation_is_left_for_the_next_one(gate, threads):
    load(settings={"calculation": "deferred"})
    import_file(price_file(11))
    with running("recalculate", **gate.environment) as recalculation:
        recalculation.wait_until(gate.is_reached)
        importing, waits = threads(lambda: import_file(price_file(12)))
        wait_for(waits)
        assert quoted() == {"10.00"}
        gate.open()
        recalculation.succeeds()
    importing.result()
    assert (entered(), optimized()) == (all_at(12), all_at(11))
    assert recalculate(now=timezone.now()) == PRODUCTS
    assert optimized() == all_at(12)


@pytest.mark.parametrize("calculation", ["immediate", "deferred"])
def test_a_free_for_all_loses_no_update(calculation, import_command, threads):
    load(settings={"calculation": calculation})
    imports_done = threading.Event()

    def keep_raising():
        applied = 0
        while applied < 3 or not imports_done.wait(0.05):
            with suppress(Conflict):
                submit(draft_rise(), user=None)
                applied += 1
        return applied

    def keep_recalculating():
        while not imports_done.wait(0.05):
            recalculate(now=timezone.now())

    with ExitStack() as stack:
        stack.callback(imports_done.set)
        importers = [
            stack.enter_context(running(*import_command(price_file(price, quantity), f"{price}.csv")))
            for price, quantity in ((9, 10), (8, 100))
        ]
        futures = [threads(work)[0] for work in (keep_raising, keep_raising, keep_recalculating)]
        for importer in importers:
            importer.succeeds()
    rises = sum(future.result() or 0 for future in futures)
    recalculate(now=timezone.now())
    assert entered() == optimized() == {**all_at(9, 8), 10: PRODUCTS - 1, Decimal(10 + rises): 1}

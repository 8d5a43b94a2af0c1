"""The costs that a price file gives for the products that it creates, which go to the site's cost list."""

import pickle
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain, count
from typing import IO

from django.contrib.auth.models import User

from catalog.file_problems import CellError, FileProblem, quoted
from catalog.numbers import EXACT, MAX_DECIMALS
from pricing import models
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer
from pricing.engine.products import Item
from pricing.imports.columns.layouts import PriceFile
from pricing.imports.rows.currency import label_signs
from pricing.imports.rows.offers import ProductRows, RowReader
from pricing.imports.tables.cells import Cell, FileRow, LabelledNumber
from pricing.imports.values.numbers import currency_signs
from pricing.services.changes.drafts import ProductChange, provider_fault
from pricing.services.costs import may_see_costs
from pricing.services.data.database import lock_list_code

NEW_CODE = "costs"


def cost_list_for(file: PriceFile, target: models.PriceList, user: User | None) -> models.PriceList | None:
    """The list for a file's costs, unsaved if the site has none. None if no cost is to be loaded.

    Imports that bring costs wait for each other from here on, so that each sees the other's products.
    """
    if (column := file.layout.columns.get("cost")) is None:
        return None
    lock_list_code(NEW_CODE)
    stored = models.PricingSettings.load().cost_list
    if user and not may_see_costs(user):
        fault = "You are not allowed to see or change costs."
    elif stored and stored.pk == target.pk:
        fault = "The file's prices go into the cost list."
    elif stored:
        fault = provider_fault(stored) or ""
    elif user and not user.has_perm("pricing.add_pricelist"):
        fault = "The site has no cost list, and you are not allowed to add a list."
    else:
        taken = {target.code, *models.PriceList.objects.values_list("code", flat=True)}
        codes = chain([NEW_CODE], (f"{NEW_CODE}-{number}" for number in count(2)))
        return models.PriceList(code=next(code for code in codes if code not in taken))
    if fault:
        file.log.warn("costs", FileProblem(f"No cost is loaded. {fault}", column=file.table.headers[column]))
    return None if fault else stored


class NewCosts:
    """Reads each new product's cost, and keeps it in `store` until the file's own list is drafted."""

    def __init__(self, file: PriceFile, reader: RowReader, store: IO[bytes]) -> None:
        self.count = 0
        self._reader, self._store, self._log, self._notation = reader, store, file.log, file.notation
        self._column = file.layout.columns["cost"]
        self._role = file.layout.roles[self._column]
        self._has_met_stored = False

    def see(self, item: Item, product: ProductRows, rows: list[FileRow]) -> None:
        """Take the cost in a product's rows. One that is in doubt is left out, with a warning."""
        if item.id is not None:
            self._pass_over(item, rows)
            return
        offers: dict[int, list[Offer]] = defaultdict(list)
        for number, offer in product.numbered():
            offers[number].append(offer)
        tiers: dict[tuple[str, str], dict[Decimal, Decimal]] = defaultdict(dict)
        for row in (row for row in rows if row[0] in offers):
            first = min(offers[row[0]], key=lambda offer: offer.min_quantity)
            try:
                if cost := self._cost(row[1][self._column], offers[row[0]], product.per):
                    amount, currency = cost
                    if tiers[currency, first.unit].setdefault(first.min_quantity, amount) != amount:
                        raise CellError("An earlier row of this product says otherwise.")
            except CellError as error:
                left_out = CellError(f"{error.message} The product gets no cost.", column=self._column)
                self._log.warn("costs", self._reader.problem(left_out, item.sku, row))
                return
        if costs := [offer for key, own in tiers.items() for offer in _offers(own, *key)]:
            pickle.dump((item, costs), self._store)
            self.count += 1

    def changes(self) -> Iterator[ProductChange]:
        self._store.seek(0)
        for _ in range(self.count):
            item, costs = pickle.load(self._store)
            yield ProductChange(item, {}, [Edit(None, cost) for cost in costs])

    def _cost(self, cell: Cell, offers: list[Offer], per: Decimal) -> tuple[Decimal, str] | None:
        """The cost of one, and its currency. Other systems write 0 for a cost that they do not know."""
        amount = self._notation.amounts[cell]
        if not (amount and amount.value):
            return None
        currencies = {self._role.currency} if self._role.currency else {offer.currency for offer in offers}
        shown = label_signs(cell.label) if isinstance(cell, LabelledNumber) else ()
        for sign in filter(None, (amount.sign, self._role.sign, *shown)):
            meant = currency_signs()[sign]
            currencies = set(meant) if len(meant) == 1 and not self._role.currency else currencies & meant
        if len(currencies) != 1:
            raise CellError("It is not clear which currency this is in.")
        exact = amount.value if per == 1 else round(EXACT.divide(amount.value, per), MAX_DECIMALS)
        return exact, currencies.pop()

    def _pass_over(self, item: Item, rows: list[FileRow]) -> None:
        if not self._has_met_stored:
            self._has_met_stored = True
            message = (
                f"Costs are loaded only for new products, so not for {quoted(item.sku)} or any other that "
                "exists. To change theirs, upload the file into the cost list, with the cost as its price."
            )
            self._log.warn("costs", FileProblem(message))


def _offers(tiers: dict[Decimal, Decimal], currency: str, unit: str) -> Iterator[Offer]:
    """An offer for the first cost, from any quantity, and one wherever the cost changes."""
    last = None
    for minimum, cost in sorted(tiers.items()):
        if cost != last:
            yield Offer(cost, Decimal(0) if last is None else minimum, None, currency, unit)
        last = cost

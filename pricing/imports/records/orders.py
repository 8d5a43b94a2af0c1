"""A file of past orders, with a row for each line of an order."""

import re
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User

from catalog.fields import code_fault
from catalog.file_problems import CellError, ProblemLog, quoted
from catalog.numbers import counted, narrow
from catalog.resources.headings import CellKind, Heading
from contracts.currencies import currency_fault
from contracts.models import Account, Customer, Store
from pricing.imports.options import ImportOptions
from pricing.imports.records.amounts import read_price
from pricing.imports.records.kinds import Loaded, LoadedKind
from pricing.imports.records.sheets import Sheet
from pricing.imports.tables.cells import Cell, as_written
from pricing.services.data.products import load_items
from pricing.services.orders import PastLine, remove_orders, store_orders

_NEGATIVE = re.compile(r"\D*-\D*[\d., ]+\D*|[\d.,]*\d-|\(.*\d.*\)")


class OrderUpload(LoadedKind):
    """Past orders move no price. A line that names something unknown is skipped, as old orders often do."""

    name, noun = "orders", "past orders"
    about = (
        "With past orders, every draft shows its effect on revenue and margin. They change no price. "
        "An order that is loaded again replaces itself."
    )
    permissions = ("pricing.add_orderline",)
    list_route = "pricing:orders"
    asks_about_unknown = False
    headings = (
        Heading("sku", CellKind.CODE, required=True, hint="A line with an unknown SKU is skipped."),
        Heading(
            "quantity",
            CellKind.RAW,
            ("qty", "order qty", "order quantity", "quantity ordered", "qty ordered", "units", "menge"),
            required=True,
            hint="A line of zero or less, such as a return, is skipped.",
        ),
        Heading(
            "order",
            CellKind.CODE,
            ("order number", "order no", "order id", "sales order", "sales order number", "auftrag"),
            hint="The order's number. Lines that share one are priced as one cart.",
        ),
        Heading("date", CellKind.START, ("order date", "placed at", "ordered", "invoice date", "datum")),
        Heading("account", CellKind.CODE, ("account number", "account no"), hint="An account's code."),
        Heading("customer", CellKind.CODE, hint="A username, or an account's code. With neither, a guest."),
        Heading("store", CellKind.CODE, ("store code",), hint="A store's code."),
        Heading("unit", CellKind.CODE, hint="If blank, the product's default unit."),
        Heading("currency", CellKind.TEXT, hint="If blank, the store's."),
        Heading(
            "price_paid",
            CellKind.RAW,
            ("unit price", "price", "paid", "net price", "sale price", "selling price", "einzelpreis"),
            hint="For one of the unit.",
        ),
    )

    def load(self, sheet: Sheet, *, options: ImportOptions, user: User | None, log: ProblemLog) -> Loaded:
        rows = sheet.rows
        reader = _LineReader(sheet, log, {row["sku"] for _, row in rows})
        lines = [line for number, row in rows if (line := reader.line(number, row))]
        if log.errors:
            return Loaded("")
        file, replaced = store_orders(sheet.file_name, lines)
        orders, skipped = len({line.order for line in lines} - {""}), len(rows) - len(lines)
        summary = counted(len(lines), "line") + (f" of {counted(orders, 'order')}" if orders else "")
        summary += f", in place of {counted(replaced, 'earlier line')}" if replaced else ""
        summary += f", skipping {counted(skipped, 'line')}" if skipped else ""
        return Loaded(summary, {"file": file.pk})

    def undo(self, receipt: Any) -> None:
        remove_orders(receipt["file"])


class _Skipped(Exception):
    """Raised with a heading's name and a sentence, for a line that is left out."""


class _LineReader:
    """Turns rows into lines. It warns once of each unknown code, however many lines have it."""

    def __init__(self, sheet: Sheet, log: ProblemLog, skus: set[str]) -> None:
        self.sheet, self.log = sheet, log
        self.items = load_items(skus)
        self.stores = dict(Store.objects.values_list("code", "pk"))
        self.store_currencies = dict(Store.objects.values_list("pk", "currency"))
        self.accounts = dict(Account.objects.values_list("code", "pk"))
        customers = Customer.objects.values_list("username", "account", "pk")
        self.customers = {username: (account, pk) for username, account, pk in customers}
        self._warned: set[tuple[str, ...]] = set()

    def line(self, number: int, row: dict[str, Any]) -> PastLine | None:
        """The line of a row; None, with a warning or an error logged, if it has none."""
        try:
            return self._line(number, row)
        except _Skipped as skipped:
            name, message = skipped.args
            if skipped.args not in self._warned:
                self._warned.add(skipped.args)
                warning = self.sheet.problem(f"{message} Every such line is skipped.", number, name)
                self.log.warn(f"the column “{name}”", warning)
            return None

    def _line(self, number: int, row: dict[str, Any]) -> PastLine | None:
        item, unit, store = self.items.get(row["sku"]), row.get("unit", ""), row.get("store")
        if item is None or item.id is None:
            raise _Skipped("sku", f"There is no product {quoted(row['sku'])}." if row["sku"] else "No SKU.")
        sales_unit = item.sales_unit(unit) or item.sales_unit(unit.lower())
        if sales_unit is None:
            raise _Skipped("unit", f"{item.sku} is not sold in {quoted(unit)}.")
        if store and store not in self.stores:
            raise _Skipped("store", f"There is no store {quoted(store)}.")
        account, customer = self._buyer(row.get("account"), row.get("customer"))
        store_id, order = self.stores.get(store or ""), row.get("order", "")
        currency, name = row.get("currency", "").upper(), "quantity"
        try:
            quantity = self._quantity(row["quantity"])
            name = "order"
            if order and (fault := code_fault(order)):
                raise CellError(f"The order's number {fault}.")
            name = "currency"
            if currency and (fault := currency_fault(currency)):
                raise CellError(fault)
            name, price = "price_paid", row.get("price_paid", "")
            if _is_negative(price):
                raise _Skipped(name, "The price is under zero, as a credit's is.")
            usual = self._usual_currencies(store_id)
            paid, currency = read_price(price, self.sheet.notation, currency, usual)
        except CellError as error:
            self.log.errors.append(self.sheet.problem(error.message, number, name, option=error.option))
            return None
        unit = unit and sales_unit.code
        return PastLine(
            order, row.get("date"), store_id, account, customer, item.id, unit, quantity, currency, paid
        )

    def _usual_currencies(self, store_id: int | None) -> list[str]:
        return [self.store_currencies[store_id]] if store_id else [*self.store_currencies.values()]

    def _buyer(self, account: str | None, customer: str | None) -> tuple[int | None, int | None]:
        """The ids of an account and a customer. An unknown customer of a known account buys as that."""
        if account and account not in self.accounts:
            raise _Skipped("account", f"There is no account {quoted(account)}.")
        own_account, customer_id = self.customers.get(customer or "", (None, None))
        if account:
            return self.accounts[account], customer_id if own_account == self.accounts[account] else None
        if customer and not customer_id:
            if customer not in self.accounts:
                raise _Skipped("customer", f"There is no customer or account {quoted(customer)}.")
            return self.accounts[customer], None
        return own_account, customer_id

    def _quantity(self, cell: Cell) -> Decimal:
        quantity = Decimal(0) if _is_negative(cell) else self.sheet.notation.quantities[cell]
        if quantity is None:
            raise CellError("The quantity is missing.")
        if not quantity:
            raise _Skipped("quantity", "The quantity is zero or less, as a return's is.")
        return quantity


def _is_negative(cell: Cell) -> bool:
    """Whether a number is written as `-5`, `$-5`, `5-` or `(5)`."""
    return bool(_NEGATIVE.fullmatch(narrow(as_written(cell)).strip()))

"""The columns of the files of accounts, customers and contracts."""

from collections import Counter
from datetime import date, datetime
from typing import Any

from catalog.fields import code_fault
from catalog.resources.base import RecordResource
from catalog.resources.columns import (
    CodeColumn,
    CodeIndex,
    LinkColumn,
    LinksColumn,
    RecordColumn,
    SetColumn,
    SetItems,
    TextColumn,
    YesOrNoColumn,
)
from catalog.resources.headings import CellKind
from contracts.audiences import Audience
from contracts.dates import local_moment
from contracts.models import Account, Contract, Customer, CustomerGroup, PriceCode, PriceType, Store


class StartColumn(RecordColumn):
    kind = CellKind.START

    def __init__(self) -> None:
        super().__init__("valid_from", "from", "start", "start date", hint="The first day.")

    def write(self, value: datetime | None) -> date | None:
        return local_moment(value)


class EndColumn(RecordColumn):
    kind = CellKind.END

    def __init__(self) -> None:
        super().__init__("valid_until", "until", "valid to", "end", "end date", hint="The last day.")

    def write(self, value: datetime | None) -> date | None:
        return local_moment(value, end=True)


class PriceCodesColumn(SetColumn):
    """A customer's price codes, at most one for each price type: `loyalty:gold; region:west`."""

    table = PriceCode
    owner = "customer_id"
    stored_in = ("price_type_id", "code")

    def __init__(self) -> None:
        super().__init__("price_codes", hint="A code for each price type: loyalty:gold; region:west.")
        self.price_types = CodeIndex(PriceType, target="code")

    def read(self, cell: str, current: SetItems) -> SetItems:
        items = super().read(cell, current)
        for price_type, count in Counter(item[0] for item in items).items():
            if count > 1:
                raise ValueError(f"A customer holds only one code for “{price_type}”.")
        return items

    def read_item(self, text: str) -> tuple[str, str]:
        price_type, code = map(str.strip, Audience.parse(text))
        if fault := code_fault(code):
            raise ValueError(
                f"The code in “{text}” {fault}. Write the price type and the code: loyalty:gold."
            )
        return self.price_types.find(price_type), code

    def write_item(self, item: tuple[Any, ...]) -> str:
        return str(Audience(*item))


def _group() -> LinkColumn:
    return LinkColumn(
        "group_id", CodeIndex(CustomerGroup), "customer group", "group code", hint="A group's code."
    )


_CUSTOMER_NUMBERS = (
    "customer number",
    "customer no",
    "customer code",
    "Kundennummer",
    "code client",
    "klantnummer",
)
"""Other systems call the company that buys a customer."""


class AccountResource(RecordResource):
    code = CodeColumn("code", "account", "account code", "account number", *_CUSTOMER_NUMBERS, required=True)
    name = TextColumn("name", "account name", "company", "company name", "firma", "société", "empresa")
    group = _group()

    class Meta:
        model = Account


class CustomerResource(RecordResource):
    username = CodeColumn("username", "customer", "login", required=True)
    name = TextColumn("name", "customer name", "full name")
    account = LinkColumn("account_id", CodeIndex(Account), "account code", hint="An account's code.")
    group = _group()
    price_codes = PriceCodesColumn()

    class Meta:
        model = Customer
        import_id_fields = ("username",)


class ContractResource(RecordResource):
    code = CodeColumn("code", "contract", "contract code", required=True)
    name = TextColumn("name", "contract name")
    active = YesOrNoColumn("active", hint="Yes or no. Blank leaves it as it is, and a new contract active.")
    valid_from = StartColumn()
    valid_until = EndColumn()
    store = LinkColumn(
        "store_id", CodeIndex(Store), "store code", hint="A store's code. Blank is all stores."
    )
    base = LinkColumn("base_id", CodeIndex(Contract), "base contract", hint="The base contract's code.")
    accounts = LinksColumn(Contract.accounts, hint="The codes of those entitled: acme; globex.")
    groups = LinksColumn(Contract.groups, hint="Group codes.")
    include_categories = LinksColumn(Contract.include_categories, hint="Category codes.")
    include_products = LinksColumn(Contract.include_products, "include skus", code="sku", hint="SKUs.")
    exclude_categories = LinksColumn(Contract.exclude_categories, hint="Category codes.")
    exclude_products = LinksColumn(Contract.exclude_products, "exclude skus", code="sku", hint="SKUs.")

    class Meta:
        model = Contract

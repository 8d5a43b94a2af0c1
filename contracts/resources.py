"""Files of accounts, customers and contracts."""

from collections import Counter
from datetime import date, datetime
from typing import Any

from django.utils.timezone import get_default_timezone

from catalog.fields import code_fault
from catalog.resources.base import GuardedResource
from catalog.resources.codes import Codes
from catalog.resources.columns import Code, Column, Reference, Text, YesOrNo
from catalog.resources.sets import Items, References, SetColumn
from catalog.resources.sheets import Kind
from contracts.models import Account, Contract, Customer, CustomerGroup, PriceCode, PriceType, Store
from contracts.periods import from_moment


class Start(Column):
    kind = Kind.START

    def __init__(self) -> None:
        super().__init__("valid_from", "from", "start", "start date", hint="The first day.")

    def write(self, value: datetime | None) -> date | None:
        return value and from_moment(value, get_default_timezone())


class End(Column):
    kind = Kind.END

    def __init__(self) -> None:
        super().__init__("valid_until", "until", "valid to", "end", "end date", hint="The last day.")

    def write(self, value: datetime | None) -> date | None:
        return value and from_moment(value, get_default_timezone(), end=True)


class PriceCodes(SetColumn):
    table = PriceCode
    owner = "customer_id"
    stored_in = ("price_type_id", "code")

    def __init__(self) -> None:
        super().__init__("price_codes", hint="A code for each price type: loyalty:gold; region:west.")
        self.price_types = Codes(PriceType, target="code")

    def read(self, cell: str, current: Items) -> Items:
        items = super().read(cell, current)
        for price_type, count in Counter(item[0] for item in items).items():
            if count > 1:
                raise ValueError(f"A customer holds only one code for “{price_type}”.")
        return items

    def read_item(self, text: str) -> tuple[str, str]:
        price_type, _, code = (part.strip() for part in text.partition(":"))
        if fault := code_fault(code):
            raise ValueError(
                f"The code in “{text}” {fault}. Write the price type and the code: loyalty:gold."
            )
        return self.price_types.find(price_type), code

    def write_item(self, item: tuple[Any, ...]) -> str:
        return ":".join(item)


def _group() -> Reference:
    return Reference("group_id", Codes(CustomerGroup), "customer group", "group code", hint="A group's code.")


class AccountResource(GuardedResource):
    code = Code("code", "account", "account code", "account number", required=True)
    name = Text("name", "account name", "company")
    group = _group()

    class Meta:
        model = Account


class CustomerResource(GuardedResource):
    username = Code("username", "customer", "login", required=True)
    name = Text("name", "customer name", "full name")
    account = Reference("account_id", Codes(Account), "account code", hint="An account's code.")
    group = _group()
    price_codes = PriceCodes()

    class Meta:
        model = Customer
        import_id_fields = ("username",)


class ContractResource(GuardedResource):
    code = Code("code", "contract", "contract code", required=True)
    name = Text("name", "contract name")
    active = YesOrNo("active", hint="Yes or no. Blank leaves it as it is, and a new contract active.")
    valid_from = Start()
    valid_until = End()
    store = Reference("store_id", Codes(Store), "store code", hint="A store's code. Blank is all stores.")
    base = Reference("base_id", Codes(Contract), "base contract", hint="The base contract's code.")
    accounts = References(Contract.accounts, hint="The codes of those entitled: acme; globex.")
    groups = References(Contract.groups, hint="Group codes.")
    include_categories = References(Contract.include_categories, hint="Category codes.")
    include_products = References(Contract.include_products, "include skus", code="sku", hint="SKUs.")
    exclude_categories = References(Contract.exclude_categories, hint="Category codes.")
    exclude_products = References(Contract.exclude_products, "exclude skus", code="sku", hint="SKUs.")

    class Meta:
        model = Contract

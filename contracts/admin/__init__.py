"""The admin's pages of who buys, and where. `pricing` adds its own tabs to them."""

from contracts.admin.contracts import ContractAdmin
from contracts.admin.customers import AccountAdmin, CustomerAdmin, CustomerGroupAdmin, PriceTypeAdmin
from contracts.admin.stores import MarketAdmin, StoreAdmin

__all__ = [
    "AccountAdmin",
    "ContractAdmin",
    "CustomerAdmin",
    "CustomerGroupAdmin",
    "MarketAdmin",
    "PriceTypeAdmin",
    "StoreAdmin",
]

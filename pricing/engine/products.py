"""A product as the engine sees it."""

from typing import NamedTuple

from pricing.engine.price_basis import PriceBasis
from pricing.engine.quantities import SalesUnit


class Item(NamedTuple):
    """A product or variant, with what it inherits from its parent already filled in."""

    sku: str
    sales_units: tuple[SalesUnit, ...]
    """One for each unit that it is sold in, the default first."""
    name: str = ""
    parent: str | None = None
    categories: tuple[str, ...] = ()
    """Its category, then that one's ancestors up to the root."""
    id: int | None = None
    """None for a product that a draft has yet to create."""
    parent_id: int | None = None
    price_per: int = 1
    """How many of its default unit people see and type a price for. Offers and quotes are for one."""
    pool: str = ""
    """The code that it shares with the products whose quantities add up with its own."""

    def sales_unit(self, unit: str | None = None) -> SalesUnit | None:
        """The item's unit with this code, or its default unit; None if it is not sold that way."""
        for sales_unit in self.sales_units:
            if not unit or sales_unit.code == unit:
                return sales_unit
        return None

    def price_basis(self, unit: str | None = None) -> PriceBasis:
        """What people see and type its prices in `unit` for. Only the default unit is priced per many."""
        default = self.sales_units[0].code
        return PriceBasis(1, unit) if unit and unit != default else PriceBasis(self.price_per, default)

    def convertible_into(self, sales_unit: SalesUnit) -> list[SalesUnit]:
        """Its other units whose offers can price `sales_unit`, in order. Both units need a size."""
        return [each for each in self.sales_units if each.size and sales_unit.size and each != sales_unit]

"""How a product is sold, in words."""

from catalog.models import show_size
from catalog.numbers import grouped
from pricing.engine.products import Item


def show_selling_terms(item: Item) -> str:
    """“each, in steps of 10; box (1 box is 100 each); priced per 100”, with all that a variant inherits."""
    default, *others = item.sales_units
    limits = (
        default.code,
        default.first > default.step and f"at least {grouped(default.first)}",
        default.step != 1 and f"in steps of {grouped(default.step)}",
    )
    parts = (
        ", ".join(str(limit) for limit in limits if limit),
        *(
            f"{unit.code} ({show_size(unit.code, unit.size, default.code)})" if unit.size else unit.code
            for unit in others
        ),
        item.price_per > 1 and f"priced {item.price_basis().label}",
        item.pool and f"adds up in the pool “{item.pool}”",
    )
    return "; ".join(str(part) for part in parts if part)

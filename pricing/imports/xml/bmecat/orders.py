"""How a BMEcat product is ordered: its unit, how many of them a price is for, and in what steps."""

import math
from decimal import Decimal
from xml.etree.ElementTree import Element

from catalog.models import PRICE_PER
from catalog.numbers import EXACT, decimals
from pricing.imports.tables.cells import escape
from pricing.imports.xml.document import BadElement, only_text, refuse_unknown
from pricing.imports.xml.price_rows import Remarks, number, written

_PARTS = {
    *("ORDER_UNIT", "CONTENT_UNIT", "NO_CU_PER_OU", "PRICE_QUANTITY", "PACKING_UNITS"),
    *("QUANTITY_MIN", "QUANTITY_INTERVAL", "QUANTITY_MAX", "SUPPLIER_PIDREF", "SUPPLIER_IDREF"),
}
_PIECES = {"C62", "H87", "EA", "PCE", "PC", "PCS", "NAR", "ST", "STK"}
_ONE = Decimal(1)


def order_cells(details: Element, sku: str, mark: str, remarks: Remarks) -> dict[str, str]:
    """The cells that a product's order details give each of its rows. Raises BadElement."""
    refuse_unknown(details, _PARTS)
    per, least, interval, most, content = (
        number(details, name, mark)
        for name in ("PRICE_QUANTITY", "QUANTITY_MIN", "QUANTITY_INTERVAL", "QUANTITY_MAX", "NO_CU_PER_OU")
    )
    if per == 0:
        raise BadElement("PRICE_QUANTITY", "A price cannot be for a quantity of 0.")
    if per and per not in PRICE_PER:
        remarks.add(
            "A product cannot keep a PRICE_QUANTITY other than 1, 10, 100 or 1,000, and a price update does "
            "not repeat it. Update these prices from the whole catalog.",
            sku,
        )
    if most:
        remarks.add("QUANTITY_MAX limits an order, not a price, and was not loaded.", sku)
    step = interval and _common_step(least or _ONE, interval)
    if step != interval:
        remarks.add(
            "QUANTITY_INTERVAL counts from QUANTITY_MIN (5, 7, 9), but an increment counts from zero. A new "
            "product gets the largest increment that allows all those quantities, and so allows others too.",
            sku,
        )
    unit = only_text(details, "ORDER_UNIT")
    is_pack = unit and unit.upper() not in _PIECES and only_text(details, "CONTENT_UNIT").upper() in _PIECES
    return {
        "unit": escape(unit),
        "per": written(per or _ONE),
        "min_order": written(least or None),
        "increment": written(step or None),
        "pack_size": written(content) if is_pack and content else "",
    }


def _common_step(least: Decimal, interval: Decimal) -> Decimal:
    """The largest number that both are multiples of."""
    places = max(decimals(least), decimals(interval), 0)
    whole = (int(EXACT.scaleb(each, places)) for each in (least, interval))
    return EXACT.scaleb(math.gcd(*whole), -places)

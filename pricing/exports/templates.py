"""A small file in each layout, for people to fill in."""

from decimal import Decimal

from pricing.exports.writing import ExportCell, ExportTable

_TEMPLATES = {
    "rows": """
        sku|name|currency|unit|min_quantity|max_quantity|price|valid_from|valid_until|precedence|market|audience
        EXAMPLE-1|Example product|USD|each|1|9|7.00|||||
        EXAMPLE-1|Example product|USD|each|10||6.50|||||""",
    "currencies": """
        SKU|Minimum Quantity|Maximum Quantity|USD|EUR
        EXAMPLE-1|1|9|7.00|6.40
        EXAMPLE-1|10||6.50|5.95""",
    "adobe": """
        sku|tier_price_website|tier_price_customer_group|tier_price_qty|tier_price|tier_price_value_type
        EXAMPLE-1|All Websites [USD]|ALL GROUPS|1|7.00|Fixed
        EXAMPLE-1|All Websites [USD]|ALL GROUPS|10|6.50|Fixed""",
    "breaks": """
        SKU|Currency|Price 1-9|Price 10-49|Price 50+
        EXAMPLE-1|USD|7.00|6.50|5.75""",
    "pairs": """
        SKU|Currency|Qty 1|Price 1|Qty 2|Price 2|Qty 3|Price 3
        EXAMPLE-1|USD|1|7.00|10|6.50||""",
    "cell": """
        SKU|Currency|Price
        EXAMPLE-1|USD|1-9:7.00,10-49:6.50,50-:5.75""",
}


def template(layout: str) -> ExportTable:
    """The example table for a key of `LAYOUTS`."""
    headers, *rows = (line.strip().split("|") for line in _TEMPLATES[layout].strip().splitlines())
    return ExportTable(headers, [[_value(cell) for cell in row] for row in rows])


def _value(cell: str) -> ExportCell:
    return Decimal(cell) if cell.replace(".", "", 1).isdigit() else cell

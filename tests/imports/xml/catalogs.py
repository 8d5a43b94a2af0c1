"""Small BMEcat files and Optimizely exports."""


def tags(**values):
    """An element for each value, or for each one in a list."""
    listed = {name: value if isinstance(value, list) else [value] for name, value in values.items()}
    return "".join(f"<{name}>{each}</{name}>" for name, found in listed.items() for each in found)


def price(amount, kind="net_customer", **more):
    return f'<PRODUCT_PRICE price_type="{kind}">{tags(PRICE_AMOUNT=amount, **more)}</PRODUCT_PRICE>'


def product(sku, *prices, order=None, more="", mode="new"):
    """`prices` may also hold whatever else belongs in their PRODUCT_PRICE_DETAILS."""
    ordering = "" if order is None else tags(PRODUCT_ORDER_DETAILS=tags(**{"ORDER_UNIT": "C62"} | order))
    details = tags(PRODUCT_PRICE_DETAILS="".join(prices))
    return f'<PRODUCT mode="{mode}">{tags(SUPPLIER_PID=sku)}{ordering}{details}{more}</PRODUCT>'


def bmecat(*parts, transaction="T_NEW_CATALOG", header="", **catalog):
    head = tags(HEADER=tags(CATALOG=tags(**{"CURRENCY": "EUR"} | catalog)) + header)
    body = tags(**{transaction: "\n".join(parts)})
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<BMECAT version="2005">\n{head}\n{body}\n</BMECAT>\n'


def update(*products):
    return bmecat(*products, transaction="T_UPDATE_PRICES")


def entry_price(amount, **more):
    usual = {"MarketId": "US", "CurrencyCode": "USD", "PriceTypeId": 0, "PriceCode": "", "ValidUntil": ""}
    return tags(Price=tags(**usual | {"MinQuantity": "0.000000000", "UnitPrice": amount} | more))


def entry(code, *prices, **more):
    return tags(Entry=tags(**{"Name": f"Shirt {code}", "Code": code, "Prices": "".join(prices)} | more))


def optimizely(*entries, nodes="", relations=""):
    catalog = tags(Nodes=nodes, Entries="\n".join(entries), Relations=relations)
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<Catalogs Version="1.0">{tags(Catalog=catalog)}</Catalogs>'
    )

"""What an unknown header is about, as far as its words show. They only sharpen what the values say."""

import re

from pricing.imports.tables.table import header_key

_PRICE = re.compile(
    r"price|pricing|cost|preis|prix|tarif|precio|prezz|listino|prijs|prijz|\bcen[ay]|cennik|цен|прайс|价",
    re.IGNORECASE,
)
_MEASURE = re.compile(
    r"weight|gewicht|poids|peso|waga|^вес|重|grams|mass|length|lange|longu|lungh|lengte|width|breite|height|hohe"
    r"|depth|tiefe|dimension|diameter|thick|volum|capacity|wgt|^wt|^dim"
)
_COUNT = re.compile(
    r"stock|inventor|onhand|avail|bestand|lager|voorraad|giacenza|existencia|magazyn|остат|налич|库存"
    r"|position|sort|sequence|rank|days|leadtime|lieferzeit|page|seite|^(?:row|line)(?:id|no|number)?$|^id$|^pos$"
    r"|^tax|^vat|mwst|^tva|^iva|^btw|ндс|税|discount|rabatt|remise|ean|upc|gtin|barcode|year"
)


def speaks_of_price(text: str) -> bool:
    return bool(_PRICE.search(text))


def is_measure(header: str) -> bool:
    """Whether a header is that of a weight or a size, whose unit is not the one that is sold."""
    return not speaks_of_price(header) and bool(_MEASURE.search(header_key(header)))


def is_no_amount(header: str) -> bool:
    """Whether a header is that of a number which is neither a price nor what a price is for."""
    known = _COUNT.search(header_key(header)) or "%" in header
    return is_measure(header) or bool(known and not speaks_of_price(header))

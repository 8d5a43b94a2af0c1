"""A price sheet as a BMEcat 2005.1 catalog, which a customer loads into their procurement system."""

import re
from collections.abc import Iterator
from xml.sax.saxutils import escape

from django.utils import timezone

from catalog.numbers import plain
from contracts.dates import write_moment
from pricing.engine.money import write_amount
from pricing.exports.sheets.capacity import Capacity, breaks
from pricing.exports.sheets.export import SheetExport
from pricing.imports.values.units import trade_code
from pricing.services.errors import Refusal
from pricing.services.sheets.sheet import SheetProduct

NAMESPACE = "http://www.bmecat.org/bmecat/2005.1"
CURRENCIES = (
    "AED ALL ANG AUD AWG BBD BDT BHD BIF BMD BND BOB BSD BTN BWP BZD CAD CHF CLF CLP CNY COP CRC CUP CVE DJF "
    "DKK DOP DZD EGP ETB EUR FJD FKP GBP GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD "
    "JPY KES KHR KMF KPW KRW KWD KYD LAK LBP LKR LRD LSL LYD MAD MNT MOP MUR MVR MWK MYR NGN NOK NPR NZD OMR "
    "PAB PGK PHP PKR PYG QAR RWF SAR SBD SCR SEK SGD SHP SLL SOS SVC SYP SZL THB TND TOP TTD TWD TZS USD VND "
    "VUV WST YER ZAR"
)
"""Those still in use that the standard allows. Its list is older than the złoty's PLN, and others."""
NAME_LENGTH, PARTY_LENGTH, ID_LENGTH = 150, 50, 20

_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _faults(product: SheetProduct) -> Iterator[str]:
    item, unit = product.item, product.units[0].unit.code
    for what, text in (("SKU", item.sku), ("name", item.name)):
        if _NOT_XML.search(text):
            yield f"Its {what} holds a character that XML does not allow."
    if len(item.name) > NAME_LENGTH:
        yield f"Its name is longer than the {NAME_LENGTH} characters that BMEcat holds."
    if not trade_code(unit):
        yield f"Its unit “{unit}” has no known UN/ECE code, by which BMEcat names units."


BMECAT = Capacity("BMEcat", _faults, sku_length=32, one_unit=True)


def write_bmecat(export: SheetExport) -> None:
    """A new catalog of the shopper's net prices, a product to a line."""
    currency, write = export.sheet.shopper.currency, export.file.write
    if currency not in CURRENCIES.split():
        raise Refusal(f"BMEcat 2005.1 has no code for the currency {currency}.")
    write(f'<?xml version="1.0" encoding="UTF-8"?>\n<BMECAT version="2005.1" xmlns="{NAMESPACE}">\n'.encode())
    write(f"{_header(export)}\n<T_NEW_CATALOG>\n".encode())
    for product in BMECAT.products(export):
        write(f"{_product(product, currency)}\n".encode())
    write(b"</T_NEW_CATALOG>\n</BMECAT>\n")


def _header(export: SheetExport) -> str:
    shopper, now = export.sheet.shopper, timezone.now()
    code = shopper.account or shopper.customer or shopper.store.code or "prices"
    buyer, supplier = export.sheet.buyer_name, shopper.store.name or shopper.store.code or "Supplier"
    catalog = _group(
        "CATALOG",
        _text("LANGUAGE", "eng"),
        _label(export, "CATALOG_ID", code, ID_LENGTH),
        _text("CATALOG_VERSION", "1.0"),
        _text("GENERATION_DATE", now.isoformat(timespec="seconds")),
        _text("CURRENCY", shopper.currency),
        _text("VALID_START_DATE", write_moment(shopper.at) or "") if shopper.at > now else "",
    )
    return _group(
        "HEADER",
        _text("GENERATOR_INFO", "Tierbook"),
        catalog,
        _group("BUYER", _label(export, "BUYER_NAME", buyer, PARTY_LENGTH)) if buyer else "",
        _group("SUPPLIER", _label(export, "SUPPLIER_NAME", supplier, PARTY_LENGTH)),
    )


def _label(export: SheetExport, tag: str, text: str, length: int) -> str:
    """An element of the header that bears on no price, so that it may be cut to fit, with a note."""
    fitted = _NOT_XML.sub(" ", text)[:length]
    if fitted != text:
        export.note(f"BMEcat's {tag} cannot hold “{text}”, so it is “{fitted}”.")
    return _text(tag, fitted)


def _product(product: SheetProduct, currency: str) -> str:
    """A gap before the first tier becomes the minimum order, so that it is not sold."""
    [prices] = product.units
    tiers, basis = breaks(prices), prices.basis
    return _group(
        "PRODUCT",
        _text("SUPPLIER_PID", product.item.sku),
        _group("PRODUCT_DETAILS", _text("DESCRIPTION_SHORT", product.item.name)),
        _group(
            "PRODUCT_ORDER_DETAILS",
            _text("ORDER_UNIT", trade_code(prices.unit.code)),
            _text("PRICE_QUANTITY", str(basis.size)),
            _text("QUANTITY_MIN", plain(tiers[0][0])),
            _text("QUANTITY_INTERVAL", plain(prices.unit.step)),
        ),
        _group(
            "PRODUCT_PRICE_DETAILS",
            *(
                '<PRODUCT_PRICE price_type="net_customer">'
                f"{_text('PRICE_AMOUNT', write_amount(basis.scaled(price), currency))}"
                f"{_text('PRICE_CURRENCY', currency)}{_text('LOWER_BOUND', plain(low))}</PRODUCT_PRICE>"
                for low, price in tiers
            ),
        ),
    )


def _text(tag: str, text: str) -> str:
    return f"<{tag}>{escape(text)}</{tag}>"


def _group(tag: str, *elements: str) -> str:
    return f"<{tag}>{''.join(elements)}</{tag}>"

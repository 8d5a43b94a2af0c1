"""A BMEcat file as a table."""

from collections.abc import Iterator

from catalog.file_problems import FileProblem, FileRefused, Question
from pricing.imports.options import ImportOptions
from pricing.imports.tables.table import FileTable
from pricing.imports.xml.bmecat.price_types import WITH_TAX, choose_type, describe
from pricing.imports.xml.bmecat.products import ProductReader
from pricing.imports.xml.bmecat.survey import PRODUCTS, Survey
from pricing.imports.xml.document import BadElement, XmlDocument, attribute, first_text
from pricing.imports.xml.price_rows import PriceRow, Remarks, price_table

_HEADERS = [
    *("sku", "name", "price", "per", "currency", "unit", "min_quantity", "valid_from", "valid_until"),
    *("market", "min_order", "increment", "pack_size", "category"),
]


def bmecat_table(document: XmlDocument, options: ImportOptions) -> FileTable:
    survey = Survey(document)
    if not survey.transactions:
        raise FileRefused("The BMEcat file has no PRODUCT or ARTICLE in it.")
    kind = choose_type(survey, options.price_type)
    try:
        reader = ProductReader(survey, kind, options)
    except BadElement as error:
        raise FileRefused(f"In the header, {error.name}: {error.message}", option=error.option) from None
    if kind in survey.without_currency and not (reader.currency or options.currency):
        reason = "The header has no CURRENCY, and some prices have no PRICE_CURRENCY."
        raise FileRefused(Question("Which currency are the prices in?", reason, option="currency"))

    def rows(remarks: Remarks) -> Iterator[PriceRow]:
        for transaction, product in document.records(*PRODUCTS):
            yield from reader.rows(product, transaction, remarks)

    return price_table("BMEcat", _HEADERS, rows, list(_notes(survey, kind, options)))


def _notes(survey: Survey, kind: str, options: ImportOptions) -> Iterator[FileProblem]:
    if kind in WITH_TAX:
        yield FileProblem(f"The prices are {describe(kind)}. No tax was taken off.")
    elif kind and kind not in ("net_customer", "net_list"):
        yield FileProblem(f"The prices are of the type {describe(kind)}. Check that they are the right ones.")
    if survey.transactions != {"T_NEW_CATALOG"} and not options.replace:
        message = (
            "A BMEcat update is meant to replace all the prices of each product in it, but stored tiers "
            "that it leaves out will stay."
        )
        yield FileProblem(message, option="replace")
    for agreement in survey.header.iterfind("AGREEMENT"):
        ends = [
            each for each in agreement.iter("DATETIME") if attribute(each, "type") == "agreement_end_date"
        ]
        if end := first_text(ends[0], "DATE") if ends else first_text(agreement, "AGREEMENT_END_DATE"):
            yield FileProblem(f"The AGREEMENT ends on {end[:30]}. Only a price's own dates end it.")
            break

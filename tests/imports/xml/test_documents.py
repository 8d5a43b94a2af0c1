"""An XML file is read the same however it was saved, safely, and in bounded memory."""

import re
import tracemalloc
from functools import partial

import pytest

from catalog.file_problems import FileRefused
from pricing.imports.options import ImportOptions
from pricing.imports.tables import limits
from pricing.imports.tables.table import open_table
from pricing.imports.xml.catalogs import catalog_table
from tests.imports.support import as_file
from tests.imports.tables.books import zipped
from tests.imports.xml.catalogs import bmecat, entry, entry_price, optimizely, price, product, tags

NAMED = tags(PRODUCT_DETAILS=tags(DESCRIPTION_SHORT="Größe"))
CATALOG = bmecat(product("A", price("4.20"), order={"PRICE_QUANTITY": 100}, more=NAMED))
DECLARATION, BODY = CATALOG.split("\n", 1)
HEADER = re.search("<HEADER>.*</HEADER>", CATALOG)[0]


def table_of(content):
    return open_table(as_file(content), read_xml=partial(catalog_table, options=ImportOptions()))


def declaring(name, encoding=None):
    return CATALOG.replace("UTF-8", name).encode(encoding or name)


SAVED_AGAIN = {
    "utf-16": declaring("utf-16"),
    "utf-16 with no mark": declaring("utf-16", "utf-16-be"),
    "latin-1": declaring("ISO-8859-1"),
    "a dos code page": declaring("cp850"),
    "gb18030": declaring("GB18030"),
    "utf-8 that says it is latin-1": declaring("ISO-8859-1", "utf-8"),
    "utf-8 that says it is utf-16": declaring("utf-16", "utf-8-sig"),
    "no declaration": BODY,
    "blank lines first": "\r\n\r\n" + CATALOG,
    "a doctype": f'{DECLARATION}<!DOCTYPE BMECAT SYSTEM "bmecat_new_catalog.dtd">{BODY}',
    "a namespace": CATALOG.replace("<BMECAT", '<BMECAT xmlns="urn:example"'),
    "prefixes": re.sub("<(/?)(?=[A-Z])", r"<\1b:", CATALOG).replace("price_type", "b:price_type"),
    "the header last": CATALOG.replace(HEADER, "").replace("</BMECAT>", f"{HEADER}</BMECAT>"),
    "cdata and comments": CATALOG.replace("4.20", "\n <![CDATA[4]]><!-- was 5 -->.2&#48;\n"),
    "zipped": zipped({"export/Catalog.XML": CATALOG, "export/a.jpg": "", "__MACOSX/._Catalog.XML": ""}),
}


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_file_that_is_saved_again_reads_the_same(way):
    [(_, cells)] = table_of(SAVED_AGAIN[way]).rows()
    assert cells[:6] == ["A", "Größe", "4.2", "100", "EUR", "C62"]


REFUSED = {
    "an entity": (f'<!DOCTYPE BMECAT [<!ENTITY p "9">]>{BODY.replace("4.20", "&p;")}', "entity “p”"),
    "an entity in a file": (f'<!DOCTYPE BMECAT [<!ENTITY p SYSTEM "price.txt">]>{BODY}', "entity “p”"),
    "an entity of a dtd": (f'<!DOCTYPE BMECAT SYSTEM "a.dtd">{BODY.replace("4.20", "4&p;")}', "entity “p”"),
    "a default": (f'<!DOCTYPE BMECAT [<!ATTLIST PRODUCT mode CDATA "delete">]>{BODY}', "default value"),
    "cut short": (CATALOG.removesuffix("</BMECAT>\n"), "cut short at line 5"),
    "another format": (f"{DECLARATION}<Workbook><Row/></Workbook>", "starts with “Workbook”"),
    "half a letter": (
        CATALOG.replace("UTF-8", "raw_unicode_escape").replace("A<", "\\ud800<").encode("latin-1"),
        "is not",
    ),
    "no products": (bmecat(), "no PRODUCT or ARTICLE"),
    "a bad header": (bmecat(product("A", price(4)), PRICE_FACTOR="half"), "header, PRICE_FACTOR"),
    "deep": (bmecat("<a>" * 5000 + "</a>" * 5000), "nested too deeply"),
    "two files": (zipped({"a.xml": CATALOG, "b.csv": "sku,price"}), "holds “a.xml”, “b.csv”"),
    "a zipped workbook": (zipped({"a.xlsx": "PK"}), "Unpack it"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_refusals(fault):
    content, cause = REFUSED[fault]
    with pytest.raises(FileRefused, match=cause):
        list(table_of(content).rows())


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_RECORD_BYTES", CATALOG),
        ("MAX_RECORD_TAGS", CATALOG),
        ("MAX_BYTES", zipped({"a.xml": CATALOG + " " * 10_000})),
        ("MAX_ROWS", bmecat(product("A", price(4, TERRITORY=list(range(20)))))),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_limits(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 5000 if limit == "MAX_BYTES" else 10)
    with pytest.raises(FileRefused, match="past the limit"):
        list(table_of(content).rows())


def test_other_uploads_point_to_the_price_upload():
    with pytest.raises(FileRefused, match="as a price file"):
        open_table(as_file(CATALOG))


def test_a_zipped_csv_is_opened_and_what_else_the_archive_holds_is_named():
    table = table_of(zipped({"prices.csv": "sku;price\nA;4,20\n", "terms.pdf": "%PDF"}))
    assert list(table.rows()) == [(2, ["A", "4,20"])]
    assert table.warnings()[0].message == "Of the archive, only “prices.csv” was read, not “terms.pdf”."


@pytest.mark.parametrize(
    "write",
    [
        lambda count: bmecat(*[product("A", *[price(4)] * 4, more=tags(REMARKS="x" * 8000))] * count),
        lambda count: optimizely(*[entry("A", *[entry_price(4)] * 4, Notes="x" * 8000)] * count),
    ],
    ids=["bmecat", "optimizely"],
)
def test_memory_does_not_grow_with_the_file(write):
    def peak(count):
        content = write(count).encode()
        tracemalloc.start()
        try:
            assert sum(1 for _ in table_of(content).rows()) == 4 * count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(400) < 1.3 * peak(100)

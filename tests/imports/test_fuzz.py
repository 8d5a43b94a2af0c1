"""Whatever is done to a file, reading it ends in rows or in a refusal. FUZZ_ROUNDS makes it run longer."""

import io
import os
import random
import re
import zipfile
from functools import partial

import pytest

from catalog.file_problems import CellError, FileRefused
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import as_written, code_text
from pricing.imports.tables.table import open_table
from pricing.imports.xml.catalogs import catalog_table
from tests.imports.support import WORKBOOKS, plan
from tests.imports.tables.books import KINDS, Sheet, book, zipped
from tests.imports.xml.catalogs import bmecat, entry, entry_price, optimizely, price, product, tags, update

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
_WORD = re.compile(rb'(?<=")[^"<>]*(?="[ />])|(?<=>)[^<>]+(?=<)|(?<=[;\n])[^;\n<>]+(?=[;\n])')
_ELEMENT = re.compile(rb"<([\w:.-]+)[^<>]*(?:/>|>[^<>]*</\1>)|(?m:^.*\n)")
_ODD_WORDS = [
    *(b"", b" ", b"0", b"-1", b"1e99", b"1e999", b"1e-99", b"nan", b"inf", b"9" * 40, b"2000", b"0.00001"),
    *(b"0000", b"0001-01-01", b"9999-12-31", b"2030-02-30", b"9998-12-31T23:59:59-23:00", b"25:61", b"1,5"),
    *(b"true", b"A1:XFD9", b"B9:A1", b"../x", b'"', b"'", b"=1", b"\xff", b"\x00", b"&x;", b"\xc2\xb2"),
    *(b"utf-7", b"utf-16", b"hex", b"idna", b"punycode", b"unicode_escape", b"#N/A", b"\\", b"[$"),
]


def _files():
    rows = [["sku", "qty", "price"], [(421, "000-000"), 1, (4.2, '0.00" per 100"')], ["", 10, (3.8, "0.00")]]
    sheets = (
        Sheet(rows, merges=[(1, 0, 2, 0)], hidden_rows=(2,), hidden_columns=(1,)),
        Sheet(rows, "B", hidden=True),
    )
    text = 'Prices\nsku;name;qty;price;valid_from\nA;"Größe\n""2""";1;4,20;31.01.2030\nA;;10;3,80;\n'
    dates = (
        f'<DATETIME type="valid_end_date">{tags(DATE="2030-07-31", TIME="23:59:59", TIMEZONE="Z")}</DATETIME>'
    )
    order = {"ORDER_UNIT": "BX", "CONTENT_UNIT": "C62", "NO_CU_PER_OU": 6, "PRICE_QUANTITY": 100}
    tiers = price(35, LOWER_BOUND=1, TERRITORY="DE"), price(35, PRICE_FACTOR=0.8, LOWER_BOUND=50)
    catalog = bmecat(
        tags(CATALOG_STRUCTURE=tags(GROUP_ID=1, GROUP_NAME="Nuts", PARENT_ID=0)),
        product("A", dates, *tiers, order=order | {"QUANTITY_MIN": 5, "QUANTITY_INTERVAL": 2}),
        tags(PRODUCT_TO_CATALOGGROUP_MAP=tags(PROD_ID="A", CATALOG_GROUP_ID=1)),
        VALID_START_DATE="2030-01",
        CATALOG_NAME="Größe",
    )
    variant = tags(ParentEntryCode="P", ChildEntryCode="A", RelationType="ProductVariation")
    priced = entry("A", entry_price("15.5", ValidFrom="2030-01-01 00:00:00Z"))
    return {
        **{kind: book(kind, *sheets) for kind in KINDS},
        **{f"saved {kind}": (WORKBOOKS / f"spring.{kind}").read_bytes() for kind in KINDS},
        "csv": text.encode(),
        "utf-16": text.encode("utf-16"),
        "zip": zipped({"prices.csv": text}),
        "bmecat": catalog.replace("UTF-8", "latin-1").encode("latin-1"),
        "update": update(product("A", *tiers)).encode(),
        "optimizely": optimizely(entry("P"), priced, relations=tags(EntryRelation=variant)).encode(),
    }


FILES = _files()


def damaged(data, chance):
    """`data` with one fault. In an archive, it is mostly inside a part, where no checksum gives it away."""
    if data.startswith(b"PK") and chance.random() < 0.85:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice(
            [name for name in parts if re.search("content|sheet|styles|book|Strings|csv", name)]
        )
        return zipped(parts | {name: damaged(parts[name], chance)})
    for _ in range(chance.randint(1, 3)):
        at, way = chance.randrange(len(data) + 1), chance.randrange(8)
        found = list((_WORD if way < 4 else _ELEMENT).finditer(data)) if way < 6 and b"\0" not in data else []
        if not found:
            data = data[:at] + chance.randbytes(1) + data[at + 1 :] if chance.random() < 0.95 else data[:at]
            continue
        match = chance.choice(found)
        new = chance.choice(_ODD_WORDS if way < 4 else [b"", match[0] * 2, chance.choice(found)[0]])
        data = data[: match.start()] + new + data[match.end() :]
    return data


def outcome(data):
    try:
        table = open_table(io.BytesIO(data), read_xml=partial(catalog_table, options=ImportOptions()))
        cells = [cell for _, row in table.rows() for cell in row]
        table.warnings()
    except FileRefused as refusal:
        return "refused" if str(refusal).strip() else "refused without a cause"
    for cell in cells:
        try:
            code_text(cell)
        except CellError:
            as_written(cell)
    return "read"


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_is_read_or_refused(kind):
    chance = random.Random(kind)
    assert outcome(FILES[kind]) == "read"
    assert {outcome(damaged(FILES[kind], chance)) for _ in range(ROUNDS)} == {"read", "refused"}


@pytest.mark.django_db
@pytest.mark.parametrize("kind", ["csv", "xlsx", "bmecat", "update", "optimizely"])
def test_a_damaged_file_gives_a_draft_or_errors(kind):
    chance = random.Random(f"plan {kind}")
    for _ in range(ROUNDS // 6):
        result = plan(damaged(FILES[kind], chance), per=1)
        assert bool(result.change_set) != bool(result.errors)

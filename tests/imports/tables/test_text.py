import pytest
from hypothesis import given
from hypothesis import strategies as st

from catalog.file_problems import FileRefused
from pricing.imports.tables import encodings, limits
from pricing.imports.tables.table import open_table
from tests.imports.support import as_file


def read(content, **options):
    table = open_table(as_file(content), **options)
    return [table.headers, *(cells for _, cells in table.rows())]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[
            (name, "Größe € 电阻")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ],
        ("cp1252", "Frühjahr 5 €"),
        ("cp1252", "£5"),
        ("cp1251", "Болт с рукояткой"),
        ("gb18030", "贴片电阻 10kΩ"),
        ("gb18030", "10kΩ ±1%"),
        ("cp932", "六角ボルト"),
        ("cp949", "육각 볼트"),
    ],
)
def test_encodings(encoding, name):
    assert read(f"sku,name\nA,{name}\n".encode(encoding)) == [["sku", "name"], ["A", name]]


def test_a_guessed_encoding_is_said_and_can_be_overruled():
    data = "sku,name\nA,Łącznik\n".encode("cp1250")
    assert [note.option for note in open_table(as_file(data)).warnings()] == ["encoding"]
    assert read(data, encoding="cp1250")[1] == ["A", "Łącznik"]


def test_an_encoding_is_decided_from_the_whole_file():
    assert read(b"sku,name\n" + b"A,plain\n" * 50_000 + "B,Größe\n".encode("cp1252"))[-1] == ["B", "Größe"]


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,2",
        "a;b\r\n1;2\r\n",
        "a\tb\r1\t2\r",
        "a|b\n1|2\n",
        "sep=~\na~b\n1~2\n",
        'a, "b"\n1, "2"\n',
        "Spring, summer and autumn; all prices\n\na\tb\n\n \n\t\n1\t2\n\x1a",
    ],
)
def test_separators_line_ends_titles_and_empty_rows(text):
    assert read(text) == [["a", "b"], ["1", "2"]]


def test_commas_in_numbers_do_not_make_the_separator():
    assert read("a;b, net\nA;1,5\nB;2,5\n")[1] == ["A", "1,5"]


def test_rows_keep_their_numbers_across_chunks_and_line_breaks(monkeypatch):
    monkeypatch.setattr(encodings, "_CHUNK", 3)
    table = open_table(as_file('Title\r\na,b\r\n\r\n"x\r\ny",é\r\n"5" bolt,3\r\n'))
    assert list(table.rows()) == [(4, ["x\r\ny", "é"]), (5, ["5 bolt", "3"])]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"\n\n", {}, "no header"),
        (b"%PDF-1.7\n", {}, "not a table"),
        (b"<html><table>", {}, "not a table"),
        (bytes(range(256)), {}, "not a CSV"),
        (b'a,b,c\nA,"bolt,1\nB,nut,2\n', {}, "Row 2: A quotation mark"),
        (b'a,b,c\nA,",1\nB,",2\n', {}, "Row 2: A quotation mark"),
        ("a,b\nA,äöüß\n".encode() + b"B,\xe9\n", {}, "Row 3: This line is not utf-8"),
        (b"a,b\n", {"encoding": "hex"}, "not an encoding"),
        (b"a," * 3000 + b"\n", {}, "2,000 columns"),
        (b"a,b\n" + b"x" * 5_000_000, {}, "too long"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals_name_their_cause(content, options, cause):
    with pytest.raises(FileRefused, match=cause):
        read(content, **options)


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 10), ("MAX_ROWS", 2)])
def test_a_file_past_a_limit_is_refused_before_its_rows_are_read(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(FileRefused, match="past the limit"):
        open_table(as_file("a,b\n1,2\n1,2\n1,2\n"))


@given(
    st.binary() | st.text('ab1,;\t"\r\né').map(str.encode),
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"]),
)
def test_any_bytes_give_rows_or_a_refusal(data, signature):
    try:
        headers, *rows = read(signature + data)
    except FileRefused as refusal:
        headers, rows = [refusal.problems[0].message], []
    assert any(headers)
    assert all(len(cells) >= len(headers) for cells in rows)

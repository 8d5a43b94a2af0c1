import pytest
from django.db import connection

from catalog import search
from catalog.folding import Folded, fold
from catalog.models import Product
from catalog.search import with_words

NAMES = {"HB-M8": "Hex bolt M8, zinc", "HB-M10": 'Hex bolt M10 1/2"', "HN-M8": "Hex nut M8, 100% steel"}


@pytest.fixture(autouse=True)
def _products(db):
    Product.objects.bulk_create(Product(sku=sku, name=name) for sku, name in NAMES.items())


def found(text):
    return set(with_words(text).values_list("sku", flat=True))


@pytest.mark.parametrize("few", [1, 500], ids=["many matches", "few matches"])
@pytest.mark.parametrize(
    ("text", "skus"),
    [
        ("BOLT hex", {"HB-M8", "HB-M10"}),
        ("m8", {"HB-M8", "HN-M8"}),
        ("olt m8", {"HB-M8"}),
        ("hn- steel", {"HN-M8"}),
        ('1/2"', {"HB-M10"}),
        ("00%", {"HN-M8"}),
        ("b_lt", set()),
        ("bolt NOT nut*", set()),
        ("nut\0", {"HN-M8"}),
    ],
)
def test_every_word_must_be_in_the_sku_or_the_name(monkeypatch, few, text, skus):
    monkeypatch.setattr(search, "FEW", few)
    assert found(text) == skus


@pytest.mark.parametrize(
    ("name", "texts"),
    [
        ("Écrou à œil", ["écrou", "ECROU", "e\u0301crou oeil", "À ÉC"]),
        ("Ecrou borgne", ["écrou"]),
        ("Maßband Ø5 ½", ["MASSBAND o5", "maß 1/2"]),
        ("Болт ЁМКИЙ", ["болт емкий"]),
        ("ΚΟΧΛΊΑΣ", ["κοχλίας", "κοχλιασ"]),
        ("İNCE Łańcuch", ["ince lancuch"]),
        ("ﾎﾞﾙﾄ 六角 볼트", ["ボルト", "六角", "볼트"]),
    ],
)
def test_case_and_accents_do_not_count_in_any_script(name, texts):
    Product.objects.create(sku="X", name=name)
    assert [found(text) for text in texts] == [{"X"}] * len(texts)


def test_the_database_folds_each_letter_as_python_does():
    blocks = [
        (0x20, 0x250),
        (0x300, 0x530),
        (0x5B0, 0x700),
        (0x1E00, 0x2070),
        (0x3040, 0x3100),
        (0xFF00, 0xFFA0),
    ]
    letters = "".join(letter for ends in blocks for letter in map(chr, range(*ends)) if letter.isprintable())
    names = [letters[at : at + 40] for at in range(0, len(letters), 40)]
    Product.objects.bulk_create(Product(sku=f"X{at:03}", name=name) for at, name in enumerate(names))
    stored = (
        Product.objects.filter(sku__startswith="X").order_by("sku").values_list(Folded("name"), flat=True)
    )
    assert list(stored) == [fold(name) for name in names]


def test_the_index_finds_words_with_accents():
    nut = Product.objects.create(sku="X", name="Écrou")
    if connection.vendor == "sqlite":
        assert search._sqlite_matches(["ecrou"]) == [nut.pk]
    else:
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
        matching = Product.objects.filter(search.holding_words("écrou", ("sku", "name")))
        assert "catalog_search" in matching.order_by().explain()


def test_the_index_follows_the_products():
    Product.objects.filter(sku="HB-M8").update(name="Carriage screw")
    Product.objects.filter(sku="HB-M10").delete()
    assert (found("bolt"), found("carriage")) == (set(), {"HB-M8"})

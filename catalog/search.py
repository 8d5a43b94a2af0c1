"""Finding records by the words in their codes and names, and products without reading the whole catalog."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Case, Q, QuerySet, When

from catalog.folding import fold
from catalog.models import Product

Rows = TypeVar("Rows", bound=QuerySet[Any])

FEW = 500
"""Up to this many matches are looked up. With more, whoever walks the catalog soon meets some."""
_SHORTEST = 3
"""The index holds runs of three letters."""


def search_words(text: str) -> list[str]:
    """The words that a search looks for. PostgreSQL refuses to look for a NUL."""
    return text.replace("\0", " ").split()[:10]


def holding_words(text: str, fields: Sequence[str]) -> Q:
    """The condition that each word of `text` is in one of `fields`, whatever its case and accents."""
    return Q(*(holding_word(word, fields) for word in search_words(text)))


def holding_word(word: str, fields: Sequence[str]) -> Q:
    return Q(*((f"{field}__matches", word) for field in fields), _connector=Q.OR)


def exact_first(rows: Rows, text: str, fields: Sequence[str]) -> Rows:
    """`rows` with those first of which `text` is a whole field, such as the code or else the name."""
    if not (text := text.replace("\0", " ").strip()):
        return rows
    exact = [each for field in fields for each in (Q((field, text)), Q((f"{field}__folded", fold(text))))]
    rank = Case(*(When(each, then=place) for place, each in enumerate(exact)), default=len(exact))
    return rows.order_by(rank, *(rows.query.order_by or rows.model._meta.ordering or fields[:1]))


def with_words(text: str) -> QuerySet[Product]:
    """The products whose SKU or name holds each word of `text`."""
    products = Product.objects.filter(holding_words(text, ("sku", "name")))
    words = [fold(word) for word in search_words(text)]
    if words and _has_sqlite_index():
        ids = _sqlite_matches(words)
    elif any(len(word) >= _SHORTEST for word in words):
        ids = list(products.order_by().values_list("pk", flat=True)[: FEW + 1])
    else:
        return products
    return products.filter(pk__in=ids) if len(ids) <= FEW else products


def called(text: str) -> QuerySet[Product]:
    """The products whose whole SKU or name is `text`, whatever its case and accents."""
    whole = fold(" ".join(text.split("\0")).strip())
    if _has_sqlite_index():
        return Product.objects.filter(pk__in=_sqlite_matches([whole], "(sku = %s OR name = %s)"))
    return Product.objects.filter(Q(sku__folded=whole) | Q(name__folded=whole))


def _has_sqlite_index() -> bool:
    return connection.vendor == "sqlite" and sqlite_has_trigrams()


@cache
def sqlite_has_trigrams() -> bool:
    with closing(sqlite3.connect(":memory:")) as scratch:
        try:
            scratch.execute("CREATE VIRTUAL TABLE probe USING fts5(text, tokenize='trigram')")
        except sqlite3.OperationalError:
            return False
    return True


def _sqlite_matches(words: list[str], test: str = "(instr(sku, %s) OR instr(name, %s))") -> list[int]:
    """The ids of the first products that pass `test` for each folded word.

    The index's table holds folded text, so even a word too short for it is sought without calling Python.
    """
    tests, params = [test] * len(words), [word for word in words for _ in range(2)]
    if indexed := [word for word in words if len(word) >= _SHORTEST]:
        tests.append("catalog_search MATCH %s")
        params.append(" ".join('"{}"'.format(word.replace('"', '""')) for word in indexed))
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT rowid FROM catalog_search WHERE {' AND '.join(tests)} LIMIT {FEW + 1}", params
        )
        return [pk for (pk,) in cursor.fetchall()]

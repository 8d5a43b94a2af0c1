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
    indexed = [word for word in map(fold, search_words(text)) if len(word) >= _SHORTEST]
    if not indexed:
        return products
    if connection.vendor == "sqlite" and sqlite_has_trigrams():
        ids = _sqlite_matches(indexed)
    else:
        ids = list(products.order_by().values_list("pk", flat=True)[: FEW + 1])
    return products.filter(pk__in=ids) if len(ids) <= FEW else products


@cache
def sqlite_has_trigrams() -> bool:
    with closing(sqlite3.connect(":memory:")) as scratch:
        try:
            scratch.execute("CREATE VIRTUAL TABLE probe USING fts5(text, tokenize='trigram')")
        except sqlite3.OperationalError:
            return False
    return True


def _sqlite_matches(words: list[str]) -> list[int]:
    phrases = " ".join('"{}"'.format(word.replace('"', '""')) for word in words)
    with connection.cursor() as cursor:
        cursor.execute("SELECT rowid FROM catalog_search(%s) LIMIT %s", [phrases, FEW + 1])
        return [pk for (pk,) in cursor.fetchall()]

"""Finding products by the words in their SKUs and names, without reading the whole catalog."""

import sqlite3
from contextlib import closing
from functools import cache

from django.db import connection
from django.db.models import Q, QuerySet

from catalog.models import Product

FEW = 500
"""Up to this many matches are looked up. With more, whoever walks the catalog soon meets some."""
_SHORTEST = 3
"""The index holds runs of three letters."""


def with_words(text: str) -> QuerySet[Product]:
    """The products whose SKU or name holds each word of `text`."""
    words = text.replace("\0", " ").split()[:10]
    products = Product.objects.filter(*(Q(sku__icontains=word) | Q(name__icontains=word) for word in words))
    indexed = [word for word in words if len(word) >= _SHORTEST]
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

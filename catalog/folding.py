"""Comparing text without regard to case or accents, alike in Python, SQLite and PostgreSQL.

Django's `icontains` will not do: on SQLite it knows the case of ASCII letters alone. Searches use
`name__matches="ecrou"`, which finds “Écrou”, and whole names are compared as `name__folded=fold(text)`.
"""

import re
import unicodedata
from typing import Any

from django.db.backends.signals import connection_created
from django.db.models import CharField, Lookup, TextField, Transform
from django.db.models.lookups import Contains
from django.dispatch import receiver

FUNCTION = "tierbook_fold"
"""`fold` in SQL. PostgreSQL has its own, from the migration 0006_folded_search: change both or neither."""

_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05bd\u064b-\u065f]")
"""Those of Latin, Greek and Cyrillic, and the optional vowel marks of Hebrew and Arabic."""
_PLAIN = str.maketrans(
    {"ß": "ss", "æ": "ae", "œ": "oe", **dict(zip("ςøłđ\u0131\u2019\u2044", "\u03c3oldi'/", strict=True))}
)


def fold(text: str) -> str:
    """`text` in lower case and without accents: “Écrou” is “ecrou”, and “Straße” is “strasse”."""
    bare = text if text.isascii() else _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return bare.lower() if bare.isascii() else unicodedata.normalize("NFC", bare).lower().translate(_PLAIN)


@CharField.register_lookup
@TextField.register_lookup
class Folded(Transform):
    """A column as `fold` gives it."""

    lookup_name = "folded"
    function = FUNCTION
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        """ASCII text is folded without calling Python, which keeps a search of many rows quick."""
        text, params = compiler.compile(self.lhs)
        is_ascii = f"length({text}) = length(CAST({text} AS BLOB))"
        return f"(CASE WHEN {is_ascii} THEN lower({text}) ELSE {FUNCTION}({text}) END)", [*params] * 4


@CharField.register_lookup
@TextField.register_lookup
class Matches(Lookup[str]):
    """The condition that a column holds some text, whatever its case and accents."""

    lookup_name = "matches"

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return compiler.compile(Contains(Folded(self.lhs), fold(self.rhs)))


@receiver(connection_created)
def _teach_sqlite(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(
            FUNCTION, 1, lambda text: fold(text) if isinstance(text, str) else text, deterministic=True
        )

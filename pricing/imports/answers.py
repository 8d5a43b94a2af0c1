"""Answers about columns, remembered for the next file with the same headers.

A `subject` says which files share them: those for one list, or of one kind. The blank one is any list's.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence

from pricing import models
from pricing.imports.columns.naming import column_name, columns_named


def list_subject(code: str) -> str:
    return f"list:{code}"


def recall_mapping(headers: Sequence[str], subject: str) -> dict[str, str]:
    """How the columns were last mapped by hand in a file with these headers."""
    found = models.ColumnMapping.objects.filter(headers_digest=_digest(headers, subject)).first()
    by_place = found.mapping if found else {}
    places = _places(headers).items()
    return {column_name(headers, index): by_place[place] for index, place in places if place in by_place}


def remember_mapping(headers: Sequence[str], subject: str, mapping: Mapping[str, str]) -> None:
    """Keep a mapping for the next file with these headers. An empty one forgets the one before."""
    if not any(headers):  # Nothing would tell one file with no header from another.
        return
    digest, places = _digest(headers, subject), _places(headers)
    by_place = {places[at]: target for name, target in mapping.items() for at in columns_named(headers, name)}
    if by_place:
        models.ColumnMapping.objects.update_or_create(headers_digest=digest, defaults={"mapping": by_place})
    else:
        models.ColumnMapping.objects.filter(headers_digest=digest).delete()


def _places(headers: Sequence[str]) -> dict[int, str]:
    """By its index, a name for each column that holds however the next file spells the headers."""
    headed = (index for index, header in enumerate(headers) if header)
    return {index: f"#{index + 1}" for index in range(len(headers))} | {
        index: str(place) for place, index in enumerate(headed)
    }


def _digest(headers: Sequence[str], subject: str) -> str:
    """A fingerprint of the headers, less case and spacing. Punctuation stays: `Price $` is not `Price €`."""
    spelt = ["".join(header.casefold().split()) for header in headers if header]
    return hashlib.sha256((subject + json.dumps(spelt)).encode()).hexdigest()

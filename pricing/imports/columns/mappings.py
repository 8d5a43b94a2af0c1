"""Remembering how columns were mapped by hand, for the next file with the same headers."""

import hashlib
import json

from pricing.imports.plan.reading import Reading
from pricing.models import ColumnMapping


def recall_mapping(reading: Reading) -> dict[str, str]:
    found = ColumnMapping.objects.filter(headers_digest=_digest(reading)).first()
    by_place = found.mapping if found else {}
    return {key: by_place[place] for key, place in _places(reading).items() if place in by_place}


def remember_mapping(reading: Reading, mapping: dict[str, str]) -> None:
    """An empty mapping forgets the one before."""
    digest = _digest(reading)
    if by_place := {place: mapping[key] for key, place in _places(reading).items() if key in mapping}:
        ColumnMapping.objects.update_or_create(headers_digest=digest, defaults={"mapping": by_place})
    else:
        ColumnMapping.objects.filter(headers_digest=digest).delete()


def _places(reading: Reading) -> dict[str, str]:
    """By its key, a name for each column that holds however the next file spells the headers."""
    headed = (column.key for column in reading.columns if column.header)
    return {column.key: column.key for column in reading.columns} | {k: str(n) for n, k in enumerate(headed)}


def _digest(reading: Reading) -> str:
    """Case and spacing do not count. Punctuation does, since `Price $` is not `Price €`."""
    headers = ["".join(column.header.casefold().split()) for column in reading.columns if column.header]
    return hashlib.sha256(json.dumps(headers).encode()).hexdigest()

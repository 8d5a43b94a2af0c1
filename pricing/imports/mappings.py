"""Remembering how columns were mapped by hand, for the next file with the same headers."""

import hashlib
import json

from pricing.imports.reading import Reading
from pricing.models import ColumnMapping


def recall_mapping(reading: Reading) -> dict[str, str]:
    found = ColumnMapping.objects.filter(headers_digest=_digest(reading)).first()
    return found.mapping if found else {}


def remember_mapping(reading: Reading, mapping: dict[str, str]) -> None:
    """An empty mapping forgets the one before."""
    if mapping:
        ColumnMapping.objects.update_or_create(headers_digest=_digest(reading), defaults={"mapping": mapping})
    else:
        ColumnMapping.objects.filter(headers_digest=_digest(reading)).delete()


def _digest(reading: Reading) -> str:
    """Case and spacing do not count. Punctuation does, since `Price $` is not `Price €`."""
    headers = [
        "".join(f"{column.key}:{column.header}".casefold().split())
        for column in reading.columns
        if column.header
    ]
    return hashlib.sha256(json.dumps(headers).encode()).hexdigest()

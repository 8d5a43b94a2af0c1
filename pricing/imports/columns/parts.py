"""The empty last column by which a filtered export says that it is only a part of its list.

Without it, uploading such a file to replace the list's prices would remove all that the filter left out.
"""

from collections.abc import Sequence
from enum import StrEnum

from catalog.file_problems import FileRefused


class Part(StrEnum):
    """The column's header, which says what the file holds."""

    SOME_PRODUCTS = "(filtered: not all products)"
    SOME_OFFERS = "(filtered: not all offers of these products)"


def refuse_replacing(headers: Sequence[str], replace: str) -> None:
    """Refuse a filtered export whose upload would remove the offers that its filter left out."""
    harmed = {"list": list(Part), "products": [Part.SOME_OFFERS]}.get(replace, [])
    for part in harmed:
        if part in headers:
            rest = "other products" if part == Part.SOME_PRODUCTS else "other currencies, dates and the like"
            raise FileRefused(
                "This file was exported with a filter, so replacing would remove the prices of "
                f"{rest}, which it never held. Keep the prices that are not in the file. If you do mean to "
                f"remove them, delete the file's column “{part}”.",
                option="replace",
            )

"""How a mapping names a column: by its header, or by its place, as in `#3`."""

import re
from collections.abc import Sequence

from pricing.imports.tables.table import header_key


def column_name(headers: Sequence[str], index: int) -> str:
    """The header, or `#3` where that would not tell the column from the others."""
    header = headers[index] if index < len(headers) else ""
    return header if header and headers.count(header) == 1 else f"#{index + 1}"


def columns_named(headers: Sequence[str], name: str) -> list[int]:
    """The indexes of the columns that a mapping's `name` means."""
    name, key = name.strip(), header_key(name)
    if exact := [index for index, header in enumerate(headers) if header == name]:
        return exact
    if re.fullmatch("#[0-9]{1,4}", name):
        return [int(key) - 1] if 1 <= int(key) <= len(headers) else []
    return [index for index, header in enumerate(headers) if key and header_key(header) == key]

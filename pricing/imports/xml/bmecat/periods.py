"""When a BMEcat price holds, in either of the two ways that BMEcat writes dates."""

import calendar
import re
from contextlib import suppress
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from catalog.file_problems import quoted
from pricing.imports.xml.document import BadElement, attribute, only_text

_YEAR_OR_MONTH = re.compile(r"([0-9]{4})(?:-(0[1-9]|1[0-2]))?")
_LAST_SECOND = re.compile(r"T23:59:59(?:\.9+|\.0+)?(?=$|[Z+-])")
_KINDS = ("valid_start_date", "valid_end_date")


def period(parent: Element) -> tuple[str, str]:
    """The start and the end that `parent` gives, either of them blank. Raises BadElement."""
    found = {kind: {only_text(parent, kind.upper())} for kind in _KINDS}
    for element in parent.findall("DATETIME"):
        if (kind := attribute(element, "type")) in found:
            found[kind].add(_joined(element, end=kind == "valid_end_date"))
        elif kind != "generation_date":
            raise BadElement("DATETIME", f"The type {quoted(kind)} is neither {' nor '.join(_KINDS)}.")
    for kind, values in found.items():
        if len(values - {""}) > 1:
            raise BadElement(kind.upper(), "This is given twice, with different dates.")
    start, end = (max(found[kind]) for kind in _KINDS)
    return _start(start), _end(end)


def _joined(element: Element, *, end: bool) -> str:
    day, clock, zone = (only_text(element, part) for part in ("DATE", "TIME", "TIMEZONE"))
    if not day and "".join(element.itertext()).strip():
        raise BadElement("DATETIME", "This has no DATE.")
    if zone and not clock:
        clock = "23:59:59" if end else "00:00:00"
    return f"{day}T{clock}{zone}" if clock else day


def _start(text: str) -> str:
    match = _YEAR_OR_MONTH.fullmatch(text)
    return f"{match[1]}-{match[2] or '01'}-01" if match else text


def _end(text: str) -> str:
    """A year, a month or a day is included whole, and so is the last second of a day."""
    if text.startswith("9999"):
        return ""
    if match := _YEAR_OR_MONTH.fullmatch(text):
        year, month = int(match[1]), int(match[2] or 12)
        return f"{match[1]}-{month:02}-{calendar.monthrange(year, month)[1]}"
    if _LAST_SECOND.search(text):
        with suppress(ValueError):  # The row's reader says what is wrong with the date.
            return (datetime.fromisoformat(text).replace(microsecond=0) + timedelta(seconds=1)).isoformat()
    return text

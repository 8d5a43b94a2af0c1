"""The styles of an OpenDocument spreadsheet: its number formats, and which sheets are hidden."""

from xml.etree.ElementTree import Element

from pricing.imports.tables.archive import Archive, elements, local
from pricing.imports.tables.formats import PLAIN, NumberFormat, number_format

_NUMBER_STYLES = {"number-style", "currency-style", "text-style"}
"""A format with a part for text, such as the accounting one, is a text style that refers to the others."""
_MOST_DIGITS = 30
_MOST_PARENTS = 20


class OdsStyles:
    """The styles by name. A number format is put into Excel's notation, so that one set of rules reads it."""

    def __init__(self, archive: Archive) -> None:
        self.hidden_sheets: set[str] = set()
        """The names of the styles that hide a sheet."""
        self._codes: dict[str, str] = {}
        self._sources: dict[str, str] = {}
        """For each style, the one that its format for positive numbers comes from."""
        self._formats: dict[str, NumberFormat] = {}
        for part in filter(archive.__contains__, ("styles.xml", "content.xml")):
            for path, element in elements(archive, part, {"style", "table-row", *_NUMBER_STYLES}):
                if len(path) > 1 and local(path[1].tag) == "body":
                    break
                self._read(element)

    def number_format(self, name: str) -> NumberFormat:
        """The format of the cells that have the style `name`."""
        if name not in self._formats:
            source = name
            for _ in range(_MOST_PARENTS):
                source = self._sources.get(source, source)
            self._formats[name] = number_format(self._codes[source]) if source in self._codes else PLAIN
        return self._formats[name]

    def _read(self, style: Element) -> None:
        tag, values = local(style.tag), _attributes(style)
        name, children = values.get("name", ""), [(local(each.tag), _attributes(each)) for each in style]
        if tag in _NUMBER_STYLES:
            self._codes[name] = "".join(map(_excel_code, style))
            for kind, child in children:
                if kind == "map" and child.get("condition", "").replace(" ", "") in (
                    "value()>0",
                    "value()>=0",
                ):
                    self._sources[name] = child["apply-style-name"]
        elif tag == "style" and values.get("family") == "table-cell":
            self._sources[name] = values.get("data-style-name") or values.get("parent-style-name", name)
        elif tag == "style" and any(
            kind == "table-properties" and child.get("display") == "false" for kind, child in children
        ):
            self.hidden_sheets.add(name)


def _attributes(element: Element) -> dict[str, str]:
    return {local(key): value for key, value in element.items()}


def _excel_code(part: Element) -> str:
    """One part of a number style, as Excel writes it."""
    tag, values = local(part.tag), _attributes(part)
    if tag in ("text", "currency-symbol"):
        return _literal(part)
    if tag != "number":
        return {"scientific-number": "0E+0", "fraction": "?/?"}.get(tag, "")
    embedded = {min(int(_attributes(each).get("position", 0)), _MOST_DIGITS): each for each in part}
    zeros = min(int(values.get("min-integer-digits", 1)), _MOST_DIGITS)
    code = "#," if values.get("grouping") == "true" else ""
    for place in range(max([zeros - 1, 0, *embedded]), -1, -1):
        code += ("0" if place < zeros else "#") + (_literal(embedded[place]) if place in embedded else "")
    decimals = min(int(values.get("decimal-places", 0)), _MOST_DIGITS)
    fixed = min(int(values.get("min-decimal-places", decimals)), decimals)
    return f"{code}.{'0' * fixed:#<{decimals}}" if decimals else code


def _literal(part: Element) -> str:
    return "".join(f"\\{letter}" for letter in " ".join((part.text or "").splitlines()))

"""The rows of an XLSX workbook, streamed from its XML.

Workbook libraries either hold a whole sheet in memory or hide what matters here: error cells, formulas
with no value, and numbers that are shown as percentages.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import cache, lru_cache, partial
from xml.etree.ElementTree import Element

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.archive import Archive, elements, local
from pricing.imports.tables.cells import Cell, FileRow, Formula
from pricing.imports.tables.formats import PLAIN, NumberFormat, number_format
from pricing.imports.tables.sheets import Merge, SheetView, Worksheet
from pricing.imports.tables.workbooks import (
    EXCEL_EPOCH,
    MAC_EPOCH,
    date_cell,
    number_cell,
    refusing_damage,
)

_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
_MERGE = re.compile(
    rb"<(?:[\w.-]{1,50}:)?mergeCell\s[^<>]{0,200}?ref\s*=\s*[\"']"
    rb"\$?([A-Za-z]+)\$?([0-9]+):\$?([A-Za-z]+)\$?([0-9]+)[\"']"
)
_TRUE = ("1", "true")


class XlsxBook:
    """An open XLSX file: its `sheets`, and the shared texts and number formats that their cells refer to."""

    def __init__(self, archive: Archive) -> None:
        self.sheets: list[Worksheet] = []
        self._archive = archive
        self._epoch = EXCEL_EPOCH
        self._never_calculated = False
        self._texts: list[str] = []
        self._styles: dict[str | None, NumberFormat] = {}
        with refusing_damage():
            book = dict(self._links("").values())["officeDocument"]
            if book.lower().endswith(".bin"):
                raise FileRefused("XLSB workbooks cannot be read. Save it as XLSX or CSV.")
            links = self._links(book)
            self._read_book(book, links)
            parts = dict(links.values())
            if parts.get("styles", "") in archive:
                self._read_styles(parts["styles"])
            if parts.get("sharedStrings", "") in archive:
                self._read_texts(parts["sharedStrings"])

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `part` refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))).lstrip(
                    "/"
                ),
            )
            for _, link in elements(self._archive, posixpath.join(folder, "_rels", f"{name}.rels"))
            if local(link.tag) == "Relationship"
        }

    def _read_book(self, part: str, links: dict[str, tuple[str, str]]) -> None:
        for _, element in elements(self._archive, part):
            tag, values = local(element.tag), {local(key): value for key, value in element.items()}
            if tag == "workbookPr" and values.get("date1904") in _TRUE:
                self._epoch = MAC_EPOCH
            elif tag == "calcPr":
                self._never_calculated = values.get("fullCalcOnLoad") in _TRUE
            elif tag == "sheet" and links.get(values.get("id", ""), ("", ""))[0] == "worksheet":
                hidden = values.get("state", "visible") != "visible"
                self.sheets.append(self._sheet(values["name"], links[values["id"]][1], hidden=hidden))

    def _sheet(self, name: str, part: str, *, hidden: bool) -> Worksheet:
        view = cache(partial(self._view, part))
        return Worksheet(name, lambda: self._rows(part, view()), hidden, view)

    def _read_styles(self, part: str) -> None:
        codes, count = {}, 0
        for path, element in elements(self._archive, part):
            place = (local(path[-1].tag) if path else "", local(element.tag))
            if place == ("numFmts", "numFmt"):
                codes[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
            elif place == ("cellXfs", "xf"):
                number = int(element.get("numFmtId", 0))
                if (style := number_format(codes.get(number), number)) != PLAIN:
                    self._styles[str(count)] = style
                count += 1
        if "0" in self._styles:
            self._styles[None] = self._styles["0"]

    def _read_texts(self, part: str) -> None:
        if self._archive.size(part) > limits.MAX_SHARED_TEXT_BYTES:
            raise FileRefused(
                f"The workbook's text is past the limit of {limits.MAX_SHARED_TEXT_BYTES // limits.MB} MB. "
                "Save it as CSV, or split it."
            )
        self._texts = [
            _text(item) for _, item in elements(self._archive, part, {"si"}) if local(item.tag) == "si"
        ]

    def _view(self, part: str) -> SheetView:
        """The merges come after the rows, so they are searched for: parsing twice would double the time."""
        view, rest = SheetView(), b""
        with refusing_damage(), self._archive.open(part) as stream:
            while chunk := stream.read(limits.MB):
                text = rest + chunk.replace(b"\0", b"")  # As UTF-16 has between its letters.
                end = max(text.rfind(b">") + 1, len(text) - 1000)
                for match in _MERGE.finditer(text, 0, end) if b"mergeCell" in text else ():
                    left, top, right, bottom = (each.decode().upper() for each in match.groups())
                    view.merge(Merge(int(top), _column(left), int(bottom), _column(right)))
                rest = text[end:]
        return view

    def _rows(self, part: str, view: SheetView) -> Iterator[FileRow]:
        number = 0
        with refusing_damage():
            for _, element in elements(self._archive, part, {"row"}):
                tag = local(element.tag)
                if tag == "row":
                    number = int(element.get("r") or number + 1)
                    cells = self._cells(element, number)
                    if cells and (element.get("hidden") in _TRUE or element.get("ht") == "0"):
                        view.hide_rows(number)
                    yield number, cells
                elif tag == "col" and (element.get("hidden") in _TRUE or element.get("width") == "0"):
                    first = int(element.attrib["min"])
                    view.hide_columns(first - 1, int(element.get("max", first)) - first + 1)

    def _cells(self, row: Element, number: int) -> list[Cell]:
        cells: list[Cell] = []
        value_tag = row.tag[:-3] + "v"
        index = -1
        for element in row:
            place = element.get("r")
            index = _column(place.rstrip("0123456789")) if place else index + 1
            if not len(element) or (cell := self._cell(element, value_tag)) == "":
                continue
            if index != len(cells):
                if index < len(cells):
                    cells[index] = cell
                    continue
                if index >= limits.MAX_COLUMNS:
                    raise limits.too_wide(number)
                cells += [""] * (index - len(cells))
            cells.append(cell)
        return cells

    def _cell(self, element: Element, value_tag: str) -> Cell:
        kind = element.get("t", "n")
        if kind == "inlineStr" and local(element[-1].tag) == "is":
            return _text(element[-1])
        value = element.findtext(value_tag)
        if not value or (value == "0" and self._never_calculated):
            # Libraries that cannot calculate store nothing, or 0 and a request to recalculate.
            formula = element.findtext(value_tag[:-1] + "f")
            if formula is not None and (kind, value) != ("str", ""):
                return Formula(formula)
        if not value:
            return "#VALUE!" if kind == "e" else ""
        if kind == "n":
            return self._number(value, self._styles.get(element.get("s")))
        if kind == "s":
            return self._texts[int(value)]
        if kind == "d":
            return date_cell(datetime.fromisoformat(value)) if "-" in value[:5] else value
        return ("TRUE" if value == "1" else "FALSE") if kind == "b" else value

    def _number(self, value: str, style: NumberFormat | None) -> Cell:
        try:
            number = float(value)
        except ValueError:
            return value
        return number_cell(number, style, self._epoch) if style else number


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _text(item: Element) -> str:
    """Plain or formatted text, without the phonetic guides that Japanese workbooks add."""
    if len(item) == 1 and not len(item[0]):
        text = item[0].text or ""
    else:
        runs = (run for run in item if local(run.tag) in ("t", "r"))
        text = "".join(part.text or "" for run in runs for part in run.iter() if local(part.tag) == "t")
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text

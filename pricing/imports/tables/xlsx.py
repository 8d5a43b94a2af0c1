"""The rows of an XLSX workbook, streamed from its XML.

Workbook libraries either hold a whole sheet in memory or hide what matters here: error cells, formulas
with no value, and numbers that are shown as percentages.
"""

import posixpath
import re
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache, partial
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from catalog.file_problems import FileProblem, FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.archive import elements, local
from pricing.imports.tables.cells import Cell, FileRow, Formula, Worksheet
from pricing.imports.tables.workbooks import (
    EXCEL_EPOCH,
    NumberFormat,
    date_cell,
    number_cell,
    number_format,
    refusing_damage,
    serial_date,
)

_MAC_EPOCH = datetime.fromisoformat("1904-01-01")
_ESCAPED = re.compile(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_")
_MERGED_DOWN = re.compile(r"[A-Z]+(\d+):[A-Z]+(?!\1$)\d+")


class XlsxBook:
    """An open XLSX file: its `sheets`, and the shared texts and number formats that their cells refer to."""

    def __init__(self, archive: ZipFile) -> None:
        self.sheets: list[Worksheet] = []
        self.merges: dict[str, FileProblem] = {}
        """For each sheet that has been read to its end, the last cell that is merged over several rows."""
        self._archive = archive
        self._epoch = EXCEL_EPOCH
        self._never_calculated = False
        self._texts: list[str] = []
        self._styles: dict[str | None, NumberFormat] = {}
        with refusing_damage():
            book = dict(self._links("").values())["officeDocument"]
            if book.endswith(".bin"):
                raise FileRefused("XLSB workbooks cannot be read. Save it as XLSX or CSV.")
            links = self._links(book)
            self._read_book(book, links)
            parts = dict(links.values())
            if parts.get("styles") in archive.NameToInfo:
                self._read_styles(parts["styles"])
            if parts.get("sharedStrings") in archive.NameToInfo:
                self._read_texts(parts["sharedStrings"])

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that `part` refers to, by id."""
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for _, link in elements(self._archive, posixpath.join(folder, "_rels", f"{name}.rels"))
            if local(link.tag) == "Relationship"
        }

    def _read_book(self, part: str, links: dict[str, tuple[str, str]]) -> None:
        for _, element in elements(self._archive, part):
            tag, values = local(element.tag), {local(key): value for key, value in element.items()}
            if tag == "workbookPr" and values.get("date1904") in ("1", "true"):
                self._epoch = _MAC_EPOCH
            elif tag == "calcPr":
                self._never_calculated = values.get("fullCalcOnLoad") in ("1", "true")
            elif tag == "sheet" and links.get(values.get("id", ""), ("", ""))[0] == "worksheet":
                rows = partial(self._rows, values["name"], links[values["id"]][1])
                self.sheets.append(
                    Worksheet(values["name"], rows, values.get("state", "visible") != "visible")
                )

    def _read_styles(self, part: str) -> None:
        codes, count = {}, 0
        for path, element in elements(self._archive, part):
            place = (local(path[-1].tag) if path else "", local(element.tag))
            if place == ("numFmts", "numFmt"):
                codes[int(element.attrib["numFmtId"])] = element.get("formatCode", "")
            elif place == ("cellXfs", "xf"):
                number = int(element.get("numFmtId", 0))
                if (style := number_format(number, codes.get(number))) != NumberFormat("number"):
                    self._styles[str(count)] = style
                count += 1
        if "0" in self._styles:
            self._styles[None] = self._styles["0"]

    def _read_texts(self, part: str) -> None:
        if self._archive.getinfo(part).file_size > limits.MAX_SHARED_TEXT_BYTES:
            raise FileRefused(
                f"The workbook's text is past the limit of {limits.MAX_SHARED_TEXT_BYTES // limits.MB} MB. "
                "Save it as CSV, or split it."
            )
        self._texts = [
            _text(item) for _, item in elements(self._archive, part, {"si"}) if local(item.tag) == "si"
        ]

    def _rows(self, name: str, part: str) -> Iterator[FileRow]:
        number = 0
        with refusing_damage():
            for _, element in elements(self._archive, part, {"row"}):
                tag = local(element.tag)
                if tag == "row":
                    number = int(element.get("r") or number + 1)
                    yield number, self._cells(element, number)
                elif tag == "mergeCell" and (match := _MERGED_DOWN.fullmatch(element.get("ref", ""))):
                    message = f"The cells {match[0]} are merged. Their value counts for their first row only."
                    if name not in self.merges or int(match[1]) > (self.merges[name].row or 0):
                        self.merges[name] = FileProblem(message, row=int(match[1]))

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
            return date_cell(datetime.fromisoformat(value))
        return ("TRUE" if value == "1" else "FALSE") if kind == "b" else value

    def _number(self, value: str, style: NumberFormat | None) -> Cell:
        try:
            number = float(value)
            if not style:
                return number
            if style.kind == "date":
                return serial_date(number, self._epoch)
        except (ValueError, OverflowError):
            return value
        return number_cell(number, *style)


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

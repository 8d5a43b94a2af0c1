"""One sheet of prices, written in each kind of workbook."""

import io
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

KINDS = ["xlsx", "xls", "ods"]
_ODS_FORMATS = {
    "000000": '<n:number n:min-integer-digits="6"/>',
    "0.00": '<n:number n:decimal-places="2" n:min-integer-digits="1"/>',
    "000-000": '<n:number n:min-integer-digits="6"><n:embedded-text n:position="3">-</n:embedded-text>'
    "</n:number>",
    '"ZK-"000': '<n:text>ZK-</n:text><n:number n:min-integer-digits="3"/>',
    '0.00" per 100"': '<n:number n:decimal-places="2"/><n:text> per 100</n:text>',
    "#,##0.00 [$€-407]": '<n:number n:decimal-places="2" n:grouping="true"/>'
    "<n:currency-symbol>€</n:currency-symbol>",
}
_ODS_ACCOUNTING = (
    '<n:number-style s:name="P0"><n:number n:grouping="true"/><n:text> £ </n:text></n:number-style>'
    '<n:text-style s:name="T"><n:text-content/><s:map s:condition="value()&gt;0" s:apply-style-name="P0"/>'
    '</n:text-style><s:style s:name="accounting" s:family="table-cell" s:data-style-name="T"/>'
)
ACCOUNTING = '_-* #,##0 "£"_-;-* #,##0 "£"_-;_-* "-" "£"_-;_-@_-'
_ODS_SPACES = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}.items()
)


@dataclass
class Sheet:
    """Places count from 0. A cell may be a value and its format. A merge is top, left, bottom and right."""

    rows: list
    name: str = "Prices"
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        for row, cells in enumerate(self.rows):
            for column, cell in enumerate(cells):
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


def book(kind, *sheets):
    file = io.BytesIO()
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[kind](file, sheets)
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _xlsx(file, sheets):
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        for sheet in sheets:
            page = workbook.add_worksheet(sheet.name)
            page.hide() if sheet.hidden else page.activate()
            for merge in sheet.merges:
                page.merge_range(*merge, "")
            for row, column, value, code in sheet.cells():
                page.write(row, column, value, workbook.add_format({"num_format": code}))
            for row in sheet.hidden_rows:
                page.set_row(row, options={"hidden": True})
            for column in sheet.hidden_columns:
                page.set_column(column, column, options={"hidden": True})


def _xls(file, sheets):
    workbook = xlwt.Workbook()
    for sheet in sheets:
        page = workbook.add_sheet(sheet.name, cell_overwrite_ok=True)
        page.visibility = int(sheet.hidden)
        for top, left, bottom, right in sheet.merges:
            page.merge(top, bottom, left, right)
        for row, column, value, code in sheet.cells():
            page.write(row, column, value, xlwt.easyxf(num_format_str=code))
        for row in sheet.hidden_rows:
            page.row(row).hidden = True
        for column in sheet.hidden_columns:
            page.col(column).hidden = True
    workbook.save(file)


def _ods(file, sheets):
    styles = '<s:style s:name="gone" s:family="table"><s:table-properties t:display="false"/></s:style>'
    for at, parts in enumerate(_ODS_FORMATS.values()):
        styles += f'<n:number-style s:name="N{at}">{parts}</n:number-style>'
        styles += f'<s:style s:name="c{at}" s:family="table-cell" s:data-style-name="N{at}"/>'
    styles += _ODS_ACCOUNTING
    content = (
        f"<o:document-content {_ODS_SPACES}><o:automatic-styles>{styles}</o:automatic-styles><o:body>"
        f"<o:spreadsheet>{''.join(map(_ods_table, sheets))}</o:spreadsheet></o:body></o:document-content>"
    )
    file.write(zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}))


def _ods_table(sheet):
    def visibility(hidden):
        return f't:visibility="{"collapse" if hidden else "visible"}"'

    rows = [""] * len(sheet.rows)
    for row, column, value, code in sheet.cells():
        rows[row] += _ods_cell(sheet, row, column, value, code)
    width = max(map(len, sheet.rows))
    body = [f"<t:table-column {visibility(at in sheet.hidden_columns)}/>" for at in range(width)]
    for at, cells in enumerate(rows):
        body.append(f"<t:table-row {visibility(at in sheet.hidden_rows)}>{cells}</t:table-row>")
    style = "gone" if sheet.hidden else "shown"
    return f'<t:table t:name="{sheet.name}" t:style-name="{style}">{"".join(body)}</t:table>'


def _ods_cell(sheet, row, column, value, code):
    tag, marks = "t:table-cell", ""
    for top, left, bottom, right in sheet.merges:
        if (row, column) == (top, left):
            marks = (
                f' t:number-rows-spanned="{bottom - top + 1}" t:number-columns-spanned="{right - left + 1}"'
            )
        elif top <= row <= bottom and left <= column <= right:
            tag = "t:covered-table-cell"
    if code == ACCOUNTING:
        marks += ' t:style-name="accounting"'
    elif code in _ODS_FORMATS:
        marks += f' t:style-name="c{list(_ODS_FORMATS).index(code)}"'
    marks += (
        ' o:value-type="string"' if isinstance(value, str) else f' o:value-type="float" o:value="{value}"'
    )
    return f"<{tag}{marks}><x:p>{escape(str(value))}</x:p></{tag}>"

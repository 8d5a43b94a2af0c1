"""Reading a workbook that has a heading over its table."""

from io import BytesIO

from openpyxl import load_workbook


class SentTable:
    """One worksheet: its heading's lines, its headers, and its rows as cells and as values."""

    def __init__(self, content, index=0):
        self.book = load_workbook(BytesIO(content))
        self.sheet = self.book.worksheets[index]
        top = self.sheet[self.sheet.freeze_panes].row - 1
        rows = list(self.sheet.iter_rows())
        assert all(cell.data_type != "f" for row in rows for cell in row)
        values = [tuple(cell.value for cell in row) for row in rows]
        self.heading = [": ".join(filter(None, row)) for row in values[: top - 2]]
        self.headers = tuple(filter(None, values[top - 1]))
        self.rows, self.cells = ([row[: len(self.headers)] for row in each[top:]] for each in (values, rows))

"""How large a file may be."""

from catalog.file_problems import FileRefused

MB = 1024 * 1024

MAX_BYTES = 200 * MB
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 150_000_000
MAX_SHEETS = 500
MAX_MERGES = 500_000

MAX_UNPACKED_BYTES = 1500 * MB
MAX_PACKING_RATIO = 100
"""Real workbooks unpack to 10 or 30 times their size. Small ones may exceed this ratio."""
SMALL_UNPACKED_BYTES = 32 * MB
MAX_SHARED_TEXT_BYTES = 200 * MB
"""A workbook's shared texts are the one part of it that is held in memory."""
MAX_ROW_BYTES = 4 * MB
MAX_RECORD_BYTES = 16 * MB
MAX_RECORD_TAGS = 500_000
"""An XML catalog is held in memory one product at a time."""
MAX_XML_NAMES = 50_000
MAX_XLS_CELLS = 4_000_000
"""An XLS workbook is read whole, with every blank between its first cell and its last."""


def size_fault(size: int) -> str | None:
    """Why a file of `size` bytes is refused; None if it is not."""
    return f"The file is past the limit of {MAX_BYTES // MB} MB. Split it." if size > MAX_BYTES else None


def check_sheet_count(count: int) -> None:
    if count > MAX_SHEETS:
        raise FileRefused(f"The workbook is past the limit of {MAX_SHEETS} sheets.")


def too_long() -> FileRefused:
    return FileRefused(f"The file is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. Split it.")


def too_wide(row: int) -> FileRefused:
    advice = "Delete any stray cells to the right of the table."
    return FileRefused(f"This row reaches past the limit of {MAX_COLUMNS:,} columns. {advice}", row=row)

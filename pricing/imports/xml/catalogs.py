"""Tells which kind of catalog an XML file is."""

from typing import IO

from catalog.file_problems import FileRefused, quoted
from pricing.imports.options import ImportOptions
from pricing.imports.tables.table import FileTable
from pricing.imports.xml.bmecat.table import bmecat_table
from pricing.imports.xml.document import XmlDocument
from pricing.imports.xml.optimizely import optimizely_table

_READERS = {"BMECAT": bmecat_table, "Catalogs": optimizely_table}


def catalog_table(file: IO[bytes], encoding: str, *, options: ImportOptions) -> FileTable:
    """The prices in an XML file. Raises FileRefused."""
    document = XmlDocument(file, encoding)
    if (root := document.root_name()) not in _READERS:
        raise FileRefused(
            f"This XML file starts with {quoted(root)}, so it is neither BMEcat nor an Optimizely catalog "
            "export. Save its prices as CSV or XLSX."
        )
    return _READERS[root](document, options)

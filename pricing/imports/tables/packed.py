"""The one CSV or XML file in a ZIP archive that is not a workbook."""

from pathlib import PurePosixPath
from typing import IO, NamedTuple

from catalog.file_problems import FileRefused, quoted
from pricing.imports.tables import limits
from pricing.imports.tables.archive import DAMAGED_ARCHIVE, Archive
from pricing.imports.tables.workbooks import refusing_damage
from pricing.services.errors import some

_TEXTS = {".csv", ".tsv", ".xml"}
_WORKBOOKS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip"}
_ENCRYPTED = 1


class PackedFile(NamedTuple):
    name: str
    file: IO[bytes]
    others: list[str]
    """The names of the archive's other files, such as pictures."""


def packed_file(archive: Archive) -> PackedFile:
    """The archive's only file that could hold prices, unpacked as it is read. Raises FileRefused."""
    parts = {part.filename: part for part in archive.parts if _is_content(part.filename)}
    endings = {name: PurePosixPath(name).suffix.lower() for name in parts}
    names = [name for name, ending in endings.items() if ending in _TEXTS | _WORKBOOKS] or list(parts)
    if len(names) != 1 or endings[names[0]] in _WORKBOOKS:
        raise FileRefused(
            f"The ZIP archive holds {some(list(map(quoted, names))) or 'nothing'}, and not just one CSV or "
            "XML file. Unpack it and use the file with the prices."
        )
    [name] = names
    if parts[name].flag_bits & _ENCRYPTED:
        raise FileRefused("The ZIP archive is protected by a password. Unpack it and use the file inside.")
    if fault := limits.size_fault(archive.size(name)):
        raise FileRefused(fault)
    with refusing_damage(DAMAGED_ARCHIVE):
        file = archive.open(name)
        while file.read(limits.MB):  # The checksum comes last, and no row may be believed before it.
            pass
    return PackedFile(name, file, [other for other in parts if other != name])


def _is_content(name: str) -> bool:
    """Whether a part is a file, rather than a folder or what a system adds to an archive."""
    own = name.replace("\\", "/").rpartition("/")[2]
    return bool(own) and not own.startswith(".") and own not in ("[Content_Types].xml", "Thumbs.db")

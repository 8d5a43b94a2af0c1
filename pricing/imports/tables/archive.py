"""A ZIP archive, such as a workbook, and the XML inside it, read in bounded memory."""

import zipfile
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.workbooks import refusing_damage

Ancestors = tuple[Element, ...]
DAMAGED_ARCHIVE = "The workbook or ZIP archive is damaged or cut short. Save or download it again."
_CHUNK = 16 * 1024


class Archive:
    """A ZIP archive whose parts are found whatever the case of their names or the direction of the slash."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        """Refuses a file of `size` bytes that would unpack to too much.

        `zipfile` never unpacks more than a part declares, so the declared sizes can be trusted.
        """
        with refusing_damage(DAMAGED_ARCHIVE):
            self._zip = zipfile.ZipFile(file)
        self.parts = self._zip.infolist()
        self._by_key = {_key(part.filename): part for part in self.parts}
        unpacked = sum(part.file_size for part in self.parts)
        usual = max(size * limits.MAX_PACKING_RATIO, limits.SMALL_UNPACKED_BYTES)
        if unpacked > (limit := min(usual, limits.MAX_UNPACKED_BYTES)):
            raise FileRefused(
                f"The file unpacks to {unpacked // limits.MB:,} MB, past the limit of "
                f"{limit // limits.MB:,} MB for one of its size. Use plain CSV or XML, or split it."
            )

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._by_key

    def size(self, name: str) -> int:
        return self._by_key[_key(name)].file_size

    def open(self, name: str) -> IO[bytes]:
        return self._zip.open(self._by_key[_key(name)])


def _key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").casefold()


@lru_cache(maxsize=1024)
def local(tag: str) -> str:
    """A tag without its namespace or prefix."""
    return tag.rpartition("}")[2].rpartition(":")[2]


def elements(archive: Archive, part: str, whole: Collection[str] = ()) -> Iterator[tuple[Ancestors, Element]]:
    """Each element of a part with its ancestors. Only those named in `whole` keep their children."""
    builder = TreeBuilder()
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    held, previous = 0, b""
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            held += len(chunk)
            if held > limits.MAX_ROW_BYTES or b"<!DOCTYPE" in (previous[-20:] + chunk).replace(b"\0", b""):
                raise FileRefused("The workbook holds a row or a definition that is too large to read.")
            parser.feed(previous := chunk)
            for found in finished(top, (), whole, still_open=True):
                held = 0
                yield found
    parser.close()
    yield from finished(top, (), whole, still_open=False)


def finished(
    parent: Element, path: Ancestors, whole: Collection[str], *, still_open: bool
) -> Iterator[tuple[Ancestors, Element]]:
    """Takes out of the growing tree all but the elements that the parser may still be inside."""
    done = parent[:-1] if still_open else parent[:]
    del parent[: len(done)]
    for child in done:
        if len(child) and local(child.tag) not in whole:
            yield from finished(child, (*path, child), whole, still_open=False)
        yield path, child
    if len(parent) and local(parent[0].tag) not in whole:
        yield from finished(parent[0], (*path, parent[0]), whole, still_open=True)

"""The XML inside a zipped workbook, read in bounded memory."""

import zipfile
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits
from pricing.imports.tables.workbooks import refusing_damage

Ancestors = tuple[Element, ...]
_CHUNK = 16 * 1024


def open_archive(file: IO[bytes], size: int) -> zipfile.ZipFile:
    """The ZIP archive in a file of `size` bytes, refused if it would unpack to too much.

    `zipfile` never unpacks more than a part declares, so the declared sizes can be trusted.
    """
    with refusing_damage():
        archive = zipfile.ZipFile(file)
    unpacked = sum(part.file_size for part in archive.infolist())
    usual = max(size * limits.MAX_PACKING_RATIO, limits.SMALL_UNPACKED_BYTES)
    if unpacked > (limit := min(usual, limits.MAX_UNPACKED_BYTES)):
        raise FileRefused(
            f"The workbook unpacks to {unpacked // limits.MB:,} MB, past the limit of "
            f"{limit // limits.MB:,} MB for a file of its size. Save it as CSV, or split it."
        )
    return archive


@lru_cache(maxsize=1024)
def local(tag: str) -> str:
    """A tag without its namespace."""
    return tag.rpartition("}")[2]


def elements(
    archive: zipfile.ZipFile, part: str, whole: Collection[str] = ()
) -> Iterator[tuple[Ancestors, Element]]:
    """Each element of a part with its ancestors. Only those named in `whole` keep their children."""
    builder = TreeBuilder()
    top = builder.start("top", {})
    parser = XMLParser(target=builder)
    held = 0
    with archive.open(part) as stream:
        while chunk := stream.read(_CHUNK):
            held += len(chunk)
            if held > limits.MAX_ROW_BYTES or b"<!DOCTYPE" in chunk:
                raise FileRefused("The workbook holds a row or a definition that is too large to read.")
            parser.feed(chunk)
            for found in _finished(top, (), whole, still_open=True):
                held = 0
                yield found
    parser.close()
    yield from _finished(top, (), whole, still_open=False)


def _finished(
    parent: Element, path: Ancestors, whole: Collection[str], *, still_open: bool
) -> Iterator[tuple[Ancestors, Element]]:
    """Takes out of the growing tree all but the elements that the parser may still be inside."""
    done = parent[:-1] if still_open else parent[:]
    del parent[: len(done)]
    for child in done:
        if len(child) and local(child.tag) not in whole:
            yield from _finished(child, (*path, child), whole, still_open=False)
        yield path, child
    if len(parent) and local(parent[0].tag) not in whole:
        yield from _finished(parent[0], (*path, parent[0]), whole, still_open=True)

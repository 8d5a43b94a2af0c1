"""An XML file's elements, streamed. No entity is expanded and nothing is fetched."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, dropwhile
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from catalog.file_problems import CellError, FileRefused, quoted
from pricing.imports.tables import limits
from pricing.imports.tables.archive import Ancestors, finished, local
from pricing.imports.tables.encodings import read_text


class BadElement(CellError):
    """An element that cannot be read, or that would change what a price means in a way that cannot."""

    def __init__(self, name: str, message: str, *, option: str = "") -> None:
        super().__init__(message, option=option)
        self.name = name


@dataclass(frozen=True)
class XmlDocument:
    """A seekable XML file. Each reading starts from the top, and raises FileRefused."""

    file: IO[bytes]
    encoding: str

    def root_name(self) -> str:
        for path, element in self._elements(()):
            return local((*path, element)[0].tag)
        return ""

    def records(self, *names: str) -> Iterator[tuple[str, Element]]:
        """Each element with one of these names, whole, after its parent's name. Tags lose their prefixes."""
        for path, record in self._elements(names):
            if local(record.tag) in names:
                for element in record.iter():
                    element.tag = local(element.tag)
                yield local(path[-1].tag) if path else "", record

    def _elements(self, whole: Collection[str]) -> Iterator[tuple[Ancestors, Element]]:
        builder = TreeBuilder()
        top = builder.start("top", {})
        parser = _parser(builder)
        chunks = dropwhile(lambda text: not text.strip(), read_text(self.file, self.encoding))
        letters = marks = 0
        try:
            for text in chain([next(chunks, "").lstrip()], chunks):
                letters, marks = letters + len(text), marks + text.count("<") + text.count("=")
                _check_size(letters, marks, parser)
                parser.Parse(text)
                for found in finished(top, (), whole, still_open=True):
                    letters = marks = 0
                    yield found
            parser.Parse("", True)
            yield from finished(top, (), whole, still_open=False)
        except expat.ExpatError as error:
            raise FileRefused(
                f"The XML is damaged or cut short at line {error.lineno:,}, column {error.offset + 1:,}: "
                f"{expat.ErrorString(error.code)}."
            ) from None
        except UnicodeError:
            raise FileRefused(f"The file is not {self.encoding} text.", option="encoding") from None
        except RecursionError:
            raise FileRefused("The XML's elements are nested too deeply to be a catalog.") from None


def _parser(builder: TreeBuilder) -> expat.XMLParserType:
    """A parser that knows nothing of namespaces, since real files seldom declare the right ones."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
    parser.AttlistDeclHandler = _refuse_default
    return parser


def _refuse_entity(name: str, *_: object) -> NoReturn:
    raise FileRefused(
        f"The XML has the entity {quoted(name)}, and entities are never expanded. "
        "Ask for the file with the text written out."
    )


def _refuse_default(element: str, attribute: str, kind: str, default: str | None, required: int) -> None:
    if default is not None:
        raise FileRefused(
            f"The DOCTYPE gives {quoted(attribute)} a default value, and its definitions are never "
            "applied. Ask for the file without them."
        )


def _check_size(letters: int, marks: int, parser: expat.XMLParserType) -> None:
    if letters > limits.MAX_RECORD_BYTES or marks > limits.MAX_RECORD_TAGS:
        raise FileRefused(
            f"The element at line {parser.CurrentLineNumber:,} is past the limit of "
            f"{limits.MAX_RECORD_BYTES // limits.MB} MB or {limits.MAX_RECORD_TAGS:,} tags for one product."
        )
    if len(parser.intern) > limits.MAX_XML_NAMES:
        raise FileRefused(f"The XML is past the limit of {limits.MAX_XML_NAMES:,} different element names.")


def texts(parent: Element, path: str) -> list[str]:
    """The different values of the elements at `path`, without the blank ones."""
    found: dict[str, None] = {}
    for element in parent.findall(path):
        if value := ("".join(element.itertext()) if len(element) else element.text or "").strip():
            found[value] = None
    return list(found)


def first_text(parent: Element, *paths: str) -> str:
    """The first value at any of these paths, or blank."""
    for path in paths:
        if found := texts(parent, path):
            return found[0]
    return ""


def only_text(parent: Element, path: str) -> str:
    """The value at `path`, or blank. Raises BadElement if there are several."""
    found = texts(parent, path)
    if len(found) > 1:
        message = f"This is given twice, as {quoted(found[0])} and {quoted(found[1])}."
        raise BadElement(path.rpartition("/")[2], message)
    return found[0] if found else ""


def attribute(element: Element, name: str) -> str:
    """An attribute's value in small letters, whatever its prefix, or blank."""
    for key, value in element.items():
        if local(key) == name:
            return value.strip().lower()
    return ""


def refuse_unknown(parent: Element, known: Collection[str]) -> None:
    """Raises BadElement for a child that the format does not have, unless it is empty."""
    for child in parent:
        if child.tag not in known and "".join(child.itertext()).strip():
            message = f"This is not a known part of {parent.tag}, and could change what the price means."
            raise BadElement(child.tag, message)

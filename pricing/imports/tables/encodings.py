"""Which encoding a text file has, and its lines."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, NamedTuple

from charset_normalizer import from_bytes

from catalog.file_problems import FileRefused
from pricing.imports.tables import limits

_CHUNK = 256 * 1024
_SAMPLE = 32 * 1024
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
]
_CODE_PAGES = ["cp1252", "gb18030", "cp1251", "cp932", "cp949", "cp950", "cp1250", "cp1254", "cp1253"]
_EVERYDAY = {
    "cp949": ("euc_kr", 0xC8),
    "gb18030": ("gb2312", 0xD7),
    "cp932": ("shift_jis", 0x98),
    "cp950": ("big5", 0xC6),
}
"""The standard at the core of each code page, and the last first byte of its common characters."""
_RARER_PAGES = ["cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp850"]
_WESTERN = re.compile(r"[À-ÿŒœŠšŽž€£¥°®©™µ±×½¼¾²³ºª§«»–—‘’“”„…•·\xa0]{1,2}")
_FOREIGN_BYTES = re.compile(rb"[^\x00-\x2f]{0,40}[\x80-\xff][^\r\n,;\t]*")
_DECLARATION = re.compile(rb"""\s*<\?xml [ -=?-~]{0,50}?encoding\s*=\s*["']([A-Za-z0-9._-]{1,40})["']""")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")


class Encoding(NamedTuple):
    name: str
    guessed_from: str = ""
    """If the file does not prove its encoding, some of its text, for the user to check."""


def find_encoding(file: IO[bytes], given: str = "") -> Encoding:
    """The encoding that is `given`, else the one that the file's bytes prove, else the likeliest."""
    start = next(_chunks(file), b"")
    if given:
        return Encoding(_checked_name(given))
    for mark, name in _MARKS:
        if start.startswith(mark):
            return Encoding(name)
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if abs(even - odd) > len(start[:400]) / 4:
        return Encoding("utf-16-be" if even > odd else "utf-16-le")
    if len(_CONTROL.findall(start)) > len(start) / 50 or not start.strip(b"\0"):
        raise FileRefused("This is not a CSV, TSV, XLSX, XLS, ODS or XML file.")
    if _decodes(file, "utf-8"):
        return Encoding("utf-8")
    declared = _declared(start)
    return Encoding(declared) if declared and _decodes(file, declared) else _guess(file)


def _declared(start: bytes) -> str:
    """The code page that an XML declaration names. Those who write Latin-1 mean Windows' wider one."""
    if match := _DECLARATION.match(start):
        with suppress(FileRefused):
            name = _checked_name(match[1].decode())
            if match[0].decode(name, "replace") == match[0].decode():
                return "cp1252" if name == "iso8859-1" else name
    return ""


def read_text(file: IO[bytes], encoding: str) -> Iterator[str]:
    """The file as pieces of text. Raises FileRefused at one that cannot be decoded."""
    try:
        for text in codecs.iterdecode(_chunks(file), encoding):
            yield text.replace("\ufeff", "")
    except UnicodeError:
        raise FileRefused(
            f"The file is not {encoding} text. Name its encoding, or save it again as UTF-8.",
            option="encoding",
        ) from None


def first_letters(file: IO[bytes], encoding: str) -> str:
    """How the file starts, after any blank space."""
    with suppress(UnicodeError):
        return next(_chunks(file), b"").decode(encoding, "replace").lstrip("\ufeff \t\r\n")[:1000]
    return ""


def read_lines(file: IO[bytes], encoding: str) -> Iterator[str]:
    """The file's lines as text, with their ends. Raises FileRefused at one that cannot be decoded."""
    decoder = codecs.getincrementaldecoder(encoding)()
    rest, count = "", 0
    try:
        for chunk in _chunks(file):
            text = rest + decoder.decode(chunk).replace("\0", " ").replace("\ufeff", "")
            *lines, rest = io.StringIO(text, newline="").readlines() or [""]
            if len(rest) > limits.MAX_ROW_BYTES:
                raise FileRefused("This line is too long to be a row of a table.", row=count + len(lines) + 1)
            count += len(lines)
            yield from lines
        yield (rest + decoder.decode(b"", final=True)).rstrip("\x1a")
    except UnicodeError as error:
        before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
        raise FileRefused(
            f"This line is not {encoding} text. Name the file's encoding, or save it again as UTF-8.",
            row=count + rest.count("\n") + before.count(b"\n") + 1,
            option="encoding",
        ) from None


def _chunks(file: IO[bytes]) -> Iterator[bytes]:
    position = 0
    while True:
        file.seek(position)
        if not (chunk := file.read(_CHUNK)):
            return
        position += len(chunk)
        yield chunk


def _checked_name(name: str) -> str:
    try:
        "a".encode(name)
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise FileRefused(
            f"“{name}” is not an encoding such as utf-8, cp1252 or gb18030.", option="encoding"
        ) from None
    return codecs.lookup(name).name


def _decodes(file: IO[bytes], encoding: str) -> bool:
    try:
        for _ in codecs.iterdecode(_chunks(file), encoding):
            pass
    except UnicodeError:
        return False
    return True


def _guess(file: IO[bytes]) -> Encoding:
    sample = _foreign_words(file)
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 2 * as_utf8.count("\ufffd"):
        return Encoding("utf-8")  # With a stray byte, whose line `read_lines` will name.
    for name in _candidates(sample):
        if _decodes(file, name):
            return Encoding(name, sample.decode(name, "replace").partition("\n")[0])
    raise FileRefused(
        "The file's encoding is not clear. Name it, or save the file as UTF-8.", option="encoding"
    )


def _foreign_words(file: IO[bytes]) -> bytes:
    """The cells that are not ASCII, a line each: in a price list the digits would drown them."""
    words: dict[bytes, None] = {}
    for index, chunk in enumerate(_chunks(file)):
        if not chunk.isascii():
            lines = chunk.splitlines()
            whole = lines[bool(index) : -1 if len(chunk) == _CHUNK else None]
            foreign = [line for line in whole if not line.isascii()][:500]
            words.update(dict.fromkeys(_FOREIGN_BYTES.findall(b"\n".join(foreign))))
            if sum(map(len, words)) > _SAMPLE:
                break
    return b"\n".join(words)


def _candidates(sample: bytes) -> Iterator[str]:
    """The code pages to try, the likeliest first. Rules come before statistics, which need much text."""
    runs = re.findall(r"[^\x00-\x7f]+", sample.decode("cp1252", "replace"))
    western = sum(len(run) for run in runs if _WESTERN.fullmatch(run))
    if western >= 0.9 * sum(map(len, runs)) and 2 * sum(len(run) == 1 for run in runs) >= len(runs):
        yield "cp1252"
    korean = sample.decode("cp949", "replace")
    # Hangul's bytes all spell everyday Chinese too, so it takes spaced or varied text to be Korean.
    likely_korean = re.search("[가-힣] [가-힣]", korean) or len(set(re.findall("[가-힣]", korean))) >= 10
    for name in _EVERYDAY:
        if (name != "cp949" or likely_korean) and _everyday_share(sample, name) > (
            0.97 if name == "cp949" else 0.8
        ):
            yield name
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=0.5)
    for match in sorted(
        matches, key=lambda m: (round(m.chaos, 1), -round(m.coherence, 1), _rank(m.encoding))
    ):
        yield match.encoding
    yield "gb18030"
    yield from (match.encoding for match in from_bytes(sample, cp_isolation=_RARER_PAGES))
    yield "cp1252"


def _everyday_share(sample: bytes, name: str) -> float:
    """How much of the text, read in an East Asian code page, is among its commonest characters."""
    core, last = _EVERYDAY[name]
    codes = [c.encode(core, "ignore") for c in sample.decode(name, "replace") if not c.isascii()]
    return sum(len(code) == 2 and code[0] <= last for code in codes) / (len(codes) or 1)


def _rank(name: str) -> int:
    return _CODE_PAGES.index(name) if name in _CODE_PAGES else len(_CODE_PAGES)

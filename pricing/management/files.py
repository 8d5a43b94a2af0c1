"""The files that commands read and write."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from pricing.exports.writing import CONTENT_TYPES, Grid, file_chunks
from pricing.services.errors import Refusal


@contextmanager
def input_file(path: str) -> Iterator[IO[bytes]]:
    """A seekable file. `-` is standard input."""
    with ExitStack() as stack:
        try:
            file: IO[bytes] = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            if not file.seekable():
                source, file = file, stack.enter_context(TemporaryFile())
                shutil.copyfileobj(source, file)
        except OSError as error:
            raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
        yield file


def file_kind(path: Path) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in CONTENT_TYPES:
        raise Refusal(f"The name {path} must end in .csv or .xlsx.")
    return kind


def write_file(path: Path, grid: Grid) -> None:
    """An earlier file of that name stays as it is until the new one is whole."""
    kind, unfinished = file_kind(path), path.with_name(f"{path.name}.part")
    try:
        with unfinished.open("wb") as file:
            file.writelines(file_chunks(grid, kind))
        unfinished.replace(path)
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        if unfinished.is_file():
            unfinished.unlink()

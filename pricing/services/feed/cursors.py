"""Cursors: how far a reader has come, in the stored events and in time."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Self
from zlib import crc32

from pricing.services.errors import Refusal

MARK_LENGTH = 12
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_MARK = f"([0-9a-f]{{{MARK_LENGTH}}}|)"
_TEXT = re.compile(rf"([0-9]{{1,18}})-{_MARK}-([0-9]{{1,17}})-([0-9]{{1,6}})-{_MARK}-[0-9a-f]{{8}}")


class BadCursor(Refusal):
    """Text that the feed never gave as a cursor."""


class StartAgain(Refusal):
    """The feed cannot say what has happened since a cursor."""

    def __init__(self, why: str) -> None:
        super().__init__(f"{why} Start again: take a new cursor, then fetch all prices.")


class Cursor(NamedTuple):
    """A place in the feed. `str` gives it as text, with a checksum."""

    position: int
    """The number of the last stored event that was read, or 0."""
    mark: str
    """The start of that event's id. A restored database gives the number again, but not the id."""
    time: datetime
    """The dates before this have been read."""
    done: int = 0
    """How many events have been read of those for `time` itself."""
    digest: str = ""
    """Of all the events for `time`. If those are no longer the same, they are read again."""

    def __str__(self) -> str:
        text = f"{self.position}-{self.mark}-{(self.time - _EPOCH) // _TICK}-{self.done}-{self.digest}"
        return f"{text}-{crc32(text.encode()):08x}"

    @classmethod
    def parse(cls, text: str) -> Self:
        if match := _TEXT.fullmatch(text):
            position, mark, ticks, done, digest = match.groups()
            cursor = cls(int(position), mark, _EPOCH + int(ticks) * _TICK, int(done), digest)
            if str(cursor) == text:
                return cursor
        raise BadCursor("This is not a cursor of the feed. Send one exactly as the feed gave it.")

    def past(self, moment: datetime) -> Self:
        """This cursor, once the dates up to and including `moment` have been read."""
        return self._replace(time=moment + _TICK, done=0, digest="") if moment >= self.time else self

"""Which column of a file holds which heading, and the questions where its headers do not say."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from catalog.file_problems import Answer, FileProblem, ProblemLog, Question, quoted
from catalog.resources.headings import Heading
from pricing.imports.columns.excerpts import excerpt
from pricing.imports.columns.naming import column_name, columns_named
from pricing.imports.columns.roles import samples
from pricing.imports.columns.synonyms import SYNONYMS
from pricing.imports.tables.table import FileTable, header_key
from pricing.services.errors import some

IGNORE = "ignore"
_BY_HAND = -1
_MISSPELT = 0.75
"""How alike a header and a heading's name are, from which on one may be a slip for the other."""
_MOST_ANSWERS = 6


class Match(NamedTuple):
    """The heading that a column holds. A lower `rank` is a plainer name for it."""

    heading: Heading
    rank: int = 0


Columns = dict[int, Heading]
"""By the column's index."""


def known_headers(headings: Sequence[Heading]) -> dict[str, Match]:
    """By `header_key`, each heading's name, then its synonyms, then a price file's words for it."""
    known: dict[str, Match] = {}
    for heading in headings:
        shared = (group.split() for group in SYNONYMS.get(heading.like or heading.name, ()))
        for rank, names in enumerate([[heading.name], [heading.title, *heading.synonyms], *shared]):
            for key in map(header_key, names):
                if key not in known or rank < known[key].rank:
                    known[key] = Match(heading, rank)
    return known


def _is_slip(written: str, meant: str) -> bool:
    return abs(len(written) - len(meant)) < 2 and SequenceMatcher(None, written, meant).ratio() >= _MISSPELT


class ColumnMatcher:
    """Settles what the columns of one table hold, from what their headers say and the user's mapping."""

    def __init__(self, table: FileTable, headings: Sequence[Heading], log: ProblemLog) -> None:
        self.table, self.log = table, log
        self.headings = {heading.name: heading for heading in headings}
        self.unwanted: set[int] = set()
        """The columns that are mapped to “ignore”, or have been asked about."""

    def columns(self, recognised: Mapping[int, Match], mapping: Mapping[str, str]) -> Columns:
        """The columns to read. Of two for one heading the plainer is read, and equals are asked about."""
        rivals: dict[Heading, dict[int, int]] = defaultdict(dict)
        for index, (heading, rank) in sorted((dict(recognised) | self._mapped(mapping, recognised)).items()):
            if index not in self.unwanted:
                rivals[heading][index] = rank
        columns = {}
        for heading, ranks in rivals.items():
            first, *tied = (index for index, rank in ranks.items() if rank == min(ranks.values()))
            columns[first] = heading
            if tied and (heading.name != "name" or ranks[first] == _BY_HAND):
                self._ask_which(heading, [first, *tied], are_rivals=True)
        found = {heading.name for heading in columns.values()}
        for heading in self.headings.values():
            if heading.required and heading.name not in found:
                self._ask_which(heading, self._likely_keys(columns), are_rivals=False)
        return dict(sorted(columns.items()))

    def ask_about_slips(self, columns: Columns) -> None:
        """Ask about each unread column whose header is nearly that of a heading which the file lacks."""
        lacking = [each for each in self.headings.values() if not (each.required or each in columns.values())]
        for index in self.unread(columns):
            key = header_key(self.table.headers[index])
            for heading in lacking:
                if _is_slip(key, header_key(heading.name)):
                    name = column_name(self.table.headers, index)
                    answers = [
                        Answer(f"Yes, read it as {quoted(heading.title)}", {"mapping": {name: heading.name}}),
                        Answer("No, leave it out", {"mapping": {name: IGNORE}}),
                    ]
                    text = f"Is {quoted(name)} the column {quoted(heading.title)}?"
                    self._ask(text, "It is spelt nearly the same.", answers, [index], column=name)
                    break

    def note_unread(self, indexes: list[int], *, ask: bool) -> None:
        """Say that these columns hold something that is not read, or `ask` whether they may be left out."""
        names = [column_name(self.table.headers, index) for index in indexes]
        listed = some(list(map(quoted, names)), 12)
        if ask:
            answer = Answer("Yes, nothing there matters", {"mapping": dict.fromkeys(names, IGNORE)})
            reason = "They are not known. If one matters, say what it holds, under “How it was read”."
            self._ask(f"Can these columns be left out: {listed}?", reason, [answer], indexes[:6])
        else:
            self.log.warn("columns", FileProblem(f"These columns are not used: {listed}.", option="mapping"))

    def unread(self, columns: Columns) -> list[int]:
        """The columns that are not read, and about which the user has said nothing."""
        return [at for at in range(len(self.table.headers)) if at not in columns and at not in self.unwanted]

    def _mapped(self, mapping: Mapping[str, str], recognised: Mapping[int, Match]) -> dict[int, Match]:
        headings = {each.heading.name: each.heading for each in recognised.values()} | self.headings
        matches: dict[int, Match] = {}
        for name, target in mapping.items():
            indexes, target = columns_named(self.table.headers, name), target.strip() or IGNORE
            if not indexes:
                self.log.ask(f"There is no column {quoted(name)} to map.")
            elif target == IGNORE:
                self.unwanted.update(indexes)
            elif target in headings:
                matches |= dict.fromkeys(indexes, Match(headings[target], _BY_HAND))
            else:
                choices = ", ".join([*self.headings, IGNORE])
                self.log.ask(f"A column cannot be mapped to {quoted(target)}. Choose from {choices}.")
        return matches

    def _likely_keys(self, columns: Columns) -> list[int]:
        """The columns that hold something: first those that are unread, and have the most distinct cells."""
        distinct = {at: len(set(samples(self.table.head, at))) for at in range(len(self.table.headers))}
        likely = sorted(filter(distinct.get, distinct), key=lambda at: (at in columns, -distinct[at]))
        return sorted(likely[:_MOST_ANSWERS])

    def _ask_which(self, heading: Heading, indexes: list[int], *, are_rivals: bool) -> None:
        names = [column_name(self.table.headers, index) for index in indexes]
        others = dict.fromkeys(names, IGNORE) if are_rivals else {}
        answers = [Answer(quoted(name), {"mapping": others | {name: heading.name}}) for name in names]
        reason = "Several headers could mean it." if are_rivals else "No header says so."
        what = heading.title if heading.title.isupper() else heading.title.lower()
        self._ask(f"Which column holds the {what}?", reason, answers, indexes)

    def _ask(self, text: str, reason: str, answers: list[Answer], about: list[int], column: str = "") -> None:
        headers = self.table.headers
        shown = excerpt(headers, self.table.head, range(len(headers)), about)
        self.log.question(Question(text, reason, answers, "mapping", column, shown))
        self.unwanted.update(about)

"""What is wrong with a file, is worth a second look, or must be asked about."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

MAX_WARNINGS_OF_A_KIND = 200
_SHOWN_LENGTH = 80


class FileProblem(NamedTuple):
    """One error or warning. With no `row` it is about the whole file."""

    message: str
    row: int | None = None
    sku: str = ""
    column: str = ""
    value: str = ""
    """The cell as it was written."""
    option: str = ""
    """The name of the upload's option that would settle it."""

    @property
    def reason(self) -> str:
        """The problem without its row and SKU: the column, the value and the cause."""
        cell = self.column and f"column {quoted(self.column)}"
        if self.value:
            cell = f"{self.column} {quoted(self.value)}".strip()
        return f"{cell}: {self.message}" if cell else self.message

    def __str__(self) -> str:
        place = ", ".join(
            filter(None, [f"Row {self.row}" if self.row else "", self.sku and f"SKU {self.sku}"])
        )
        if not place:
            return self.reason
        return f"{place}{', ' if self.column or self.value else ': '}{self.reason}"


@dataclass(frozen=True)
class Answer:
    """One answer to a question, with the upload's options that it sets."""

    label: str
    options: dict[str, Any]


@dataclass(frozen=True)
class ExcerptRow:
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Excerpt:
    """A few of a file's own rows and columns."""

    headers: list[str]
    rows: list[ExcerptRow]
    marked: list[int]
    """The indexes of the headers that the question is about."""


@dataclass(frozen=True)
class Question:
    """Something that a file leaves unclear. Until it is answered nothing loads, even with errors skipped."""

    text: str
    """In plain words: “Is 42.00 the price of 100 pieces?”"""
    reason: str = ""
    """What in the file raises it."""
    answers: list[Answer] = field(default_factory=list)
    option: str = ""
    """The name of the option that settles it, also in ways that `answers` do not list."""
    column: str = ""
    excerpt: Excerpt | None = None

    @property
    def problem(self) -> FileProblem:
        """The question as it is listed among the errors."""
        return FileProblem(f"{self.text} {self.reason}".strip(), column=self.column, option=self.option)


class FileRefused(Exception):
    """The file as a whole cannot be read: for one cause or several, or until a question is answered."""

    def __init__(
        self, cause: str | list[FileProblem] | Question, *, row: int | None = None, option: str = ""
    ) -> None:
        self.questions = [cause] if isinstance(cause, Question) else []
        if isinstance(cause, Question):
            cause = [cause.problem]
        self.problems = [FileProblem(cause, row, option=option)] if isinstance(cause, str) else cause
        super().__init__(" ".join(map(str, self.problems)))


class CellError(ValueError):
    """A cell cannot be read. `column` is its index, once that is known."""

    def __init__(self, message: str, *, column: int | None = None, option: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.column = column
        self.option = option

    def at(self, column: int | None) -> "CellError":
        """The same error, placed in a column."""
        return CellError(self.message, column=column, option=self.option)


class ProblemLog:
    """The problems found in one file: every error, and the first warnings of each kind."""

    def __init__(self) -> None:
        self.errors: list[FileProblem] = []
        self.questions: list[Question] = []
        self._warnings: list[FileProblem] = []
        self._kinds: Counter[str] = Counter()

    def warn(self, kind: str, problem: FileProblem) -> None:
        """Log a warning. `kind` finishes the sentence “There are 12 more warnings about …”."""
        self._kinds[kind] += 1
        if self._kinds[kind] <= MAX_WARNINGS_OF_A_KIND:
            self._warnings.append(problem)

    def question(self, question: Question) -> None:
        """Log a question, which is also an error."""
        self.questions.append(question)
        self.errors.append(question.problem)

    def ask(self, message: str, column: str = "", row: int | None = None) -> None:
        """Log an error that the user settles by mapping the columns."""
        self.errors.append(FileProblem(message, row, column=column, option="mapping"))

    @property
    def warnings(self) -> list[FileProblem]:
        return in_order(self._warnings) + [
            FileProblem(f"There are {count - MAX_WARNINGS_OF_A_KIND:,} more warnings about {kind}.")
            for kind, count in self._kinds.items()
            if count > MAX_WARNINGS_OF_A_KIND
        ]


def in_order(problems: list[FileProblem]) -> list[FileProblem]:
    """`problems` sorted for the user: those about the whole file, then the others by row."""
    return sorted(problems, key=lambda problem: problem.row or 0)


def quoted(text: str) -> str:
    """`text` on one line, cut short and in quotation marks."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_SHOWN_LENGTH])
    return f"“{shown}{'…' if len(text) > _SHOWN_LENGTH else ''}”"

"""What the commands that load a file share: the options for reading it, and telling its problems."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from pydantic import ValidationError

from catalog.file_problems import FileProblem, Question, quoted
from catalog.numbers import counted
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan
from pricing.management.base import PricingCommand
from pricing.services.errors import Refusal, problems

_REMEDIES = {
    "decimal": "--decimal point or --decimal comma",
    "dates": "--dates dmy or --dates mdy",
    "mapping": "--map 'Header=column'",
    "list_code": "--list",
}


class ImportCommand(PricingCommand):
    """A command that loads one file."""

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", help="the file, or - for standard input")
        add("--dry-run", action="store_true", help="show what would change, and write nothing")
        add("--decimal", choices=["point", "comma"], help="the decimal mark")
        add("--dates", choices=["dmy", "mdy"], help="whether the day or the month comes first")
        add("--encoding", help="such as cp1252 or gb18030")
        add("--sheet", help="its name or number")
        add("--header-row", type=int, metavar="N", help="the number of the row with the headers; 0 for none")
        add("--map", action="append", metavar="HEADER=COLUMN", help="such as Artikel=sku; may be repeated")
        add("--forget-answers", action="store_true", help="drop the --map of the last such file")

    def tell_problems(self, plan: ImportPlan) -> None:
        """Write a file's warnings, errors and questions to standard error."""
        for problem in plan.warnings:
            self.warn(f"Warning: {_show_problem(problem)}")
        asked = {question.problem for question in plan.reading.questions}
        for problem in plan.errors:
            if problem not in asked:
                self.stderr.write(f"Error: {_show_problem(problem)}")
        for question in plan.reading.questions:
            self.stderr.write("\n".join(_show_question(question)))


def nothing_imported(plan: ImportPlan) -> str:
    """“Nothing was imported: the file has 2 errors and 1 open question.”"""
    asked = sum(question.problem in plan.errors for question in plan.reading.questions)
    counts = ((len(plan.errors) - asked, "error"), (asked, "open question"))
    return f"Nothing was imported: the file has {' and '.join(counted(*each) for each in counts if each[0])}."


def file_name(path: object) -> str:
    """The name of the file at `path`, in characters that can be stored."""
    return Path(str(path)).name.encode(errors="replace").decode()


def read_options(given: dict[str, Any]) -> ImportOptions:
    """The options among a command's arguments."""
    mapping = {}
    for pair in given["map"] or ():
        header, equals, target = pair.rpartition("=")
        if not equals:
            raise Refusal(f"--map takes a header and a column, such as 'Netto=price', not “{pair}”.")
        mapping[header] = target
    chosen = {name: given[name] for name in ImportOptions.model_fields if given.get(name) is not None}
    try:
        return ImportOptions(**chosen, mapping=mapping)
    except ValidationError as error:
        faults = (
            f"--{str(place[0]).replace('_', '-')}: {fault.rstrip('.')}." for place, fault in problems(error)
        )
        raise Refusal(" ".join(faults)) from None


def _show_problem(problem: FileProblem) -> str:
    """An error or warning, with the command's option that would settle it."""
    if not problem.option:
        return str(problem)
    return f"{problem} (See {_REMEDIES.get(problem.option, '--' + problem.option.replace('_', '-'))}.)"


def _show_question(question: Question) -> Iterator[str]:
    """A question, the rows that it is about, and each answer with the options that give it."""
    yield f"Question: {_show_problem(question.problem) if not question.answers[1:] else question.problem}"
    if shown := question.excerpt:
        for row in shown.rows:
            cells = (
                f"{header} {quoted(cell)}" for header, cell in zip(shown.headers, row.cells, strict=True)
            )
            yield f"    Row {row.number}: {', '.join(cells)}"
    for answer in question.answers:
        yield f"  {answer.label}: {shlex.join(_as_arguments(answer.options))}"


def _as_arguments(options: dict[str, Any]) -> Iterator[str]:
    for name, value in options.items():
        if name == "mapping":
            for header, target in value.items():
                yield from ("--map", f"{header}={target}")
        else:
            yield f"--{name.replace('_', '-')}"
            yield from () if value is True else (str(value),)

"""The questions behind errors in single rows, which one answer settles for the whole file."""

from collections.abc import Sequence

from catalog.file_problems import Answer, Excerpt, ExcerptRow, FileProblem, Question, quoted
from pricing.imports.columns.excerpts import SHOWN_ROWS
from pricing.imports.doubts.evidence import Evidence
from pricing.imports.rows.blocks import Orphans
from pricing.imports.values.currencies import likeliest, named_currencies

_CHOICES = {
    "decimal": ("Which is the decimal mark?", {"point": "A point: 1,234.56", "comma": "A comma: 1.234,56"}),
    "dates": ("Which comes first in a date?", {"dmy": "The day: 31/12/2030", "mdy": "The month: 12/31/2030"}),
}


def questions_behind(errors: Sequence[FileProblem]) -> list[Question]:
    """Unlike other questions, these are not errors themselves: the rows can be skipped instead."""
    questions = []
    for option in (*_CHOICES, "currency"):
        found = [error for error in errors if error.option == option and (error.row or option in _CHOICES)]
        if not found:
            continue
        cells = [error for error in found if error.row and error.column][:SHOWN_ROWS]
        shown_sign = found[0].message.partition("contradicts")[0] if "contradicts" in found[0].message else ""
        hints = sorted(named_currencies(shown_sign or found[0].value))
        text, labels = _CHOICES.get(option) or (
            "Which currency are the prices in?",
            {code: f"In {code}" for hint in hints for code in likeliest(hint)},
        )
        answers = [Answer(label, {option: value}) for value, label in labels.items()]
        rows = [ExcerptRow(error.row or 0, [error.column, error.value[:60]]) for error in cells]
        shown = Excerpt(["Column", "Cell"], rows, [1]) if rows else None
        questions.append(Question(text, found[0].reason, answers, option, excerpt=shown))
    return questions


def fill_down_question(evidence: Evidence, orphans: Orphans) -> list[Question]:
    """Whether the rows with no SKU belong to the product above, if there are any."""
    if not orphans.under:
        return []
    sku, number = next(iter(orphans.under.items()))
    answers = [
        Answer("Yes, fill each SKU down", {"fill_down": True}),
        Answer("No, leave out such rows and the product above them", {"skip_errors": True}),
    ]
    text, reason = f"Is row {number} a price of {quoted(sku)}?", "It has a price but no SKU."
    return [evidence.question(text, reason, answers, evidence.layout.holding("sku"), orphans.example)]

"""Which of a BMEcat file's price types to load."""

from catalog.file_problems import Answer, Excerpt, ExcerptRow, FileRefused, Question, quoted
from pricing.imports.xml.bmecat.survey import Survey

_MEANINGS = {
    "net_customer": "your own price, without tax",
    "net_list": "the list price, without tax",
    "net_customer_exp": "your own price for express delivery, without tax",
    "gros_list": "the list price, with tax",
    "nrp": "the recommended retail price, which may include tax",
}
WITH_TAX = ("gros_list", "nrp")


def describe(kind: str) -> str:
    """A price type with its meaning: “net_list (the list price, without tax)”."""
    return f"{kind} ({_MEANINGS[kind]})" if kind in _MEANINGS else quoted(kind)


def choose_type(survey: Survey, wanted: str) -> str:
    """The `wanted` type, else the only one, unless that may include tax. Raises FileRefused to ask."""
    kinds = [kind for kind, _ in survey.types.most_common()]
    wanted = wanted.strip().lower()
    if wanted in kinds or not kinds:
        return wanted
    if not wanted and len(kinds) == 1 and kinds[0] not in WITH_TAX:
        return kinds[0]
    text, reason = (
        "Which of the file's prices should be loaded?",
        f"It has {', '.join(map(describe, kinds))}.",
    )
    if wanted:
        reason = f"None is of the type {quoted(wanted)}. {reason}"
    elif len(kinds) == 1:
        text, reason = "Should these prices be loaded as they are?", f"{reason} No tax is taken off."
    rows = [
        ExcerptRow(at, [kind, f"{survey.types[kind]:,}", example.sku[:100], example.amount[:100]])
        for at, kind in enumerate(kinds, 1)
        for example in [survey.examples[kind]]
    ]
    excerpt = Excerpt(["Type", "Prices", "First SKU", "Amount"], rows, [0])
    answers = [Answer(f"Load {describe(kind)}", {"price_type": kind}) for kind in kinds]
    raise FileRefused(Question(text, reason, answers, option="price_type", excerpt=excerpt))

"""What the editor asks at every change: each card's words and mistakes, and the trial."""

from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.http import HttpRequest, JsonResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing import models
from pricing.admin.pages import signed_in, staff_view, visible_or_404
from pricing.admin.rules.forms import StepsField, TrialForm
from pricing.engine.quantities import QuantityRange
from pricing.engine.quote.lookup import ProviderUnavailable
from pricing.engine.quote.trial import StepResult, StepTable
from pricing.engine.rules.cards import RuleCard
from pricing.engine.rules.steps import Branch, Choose, Condition, ReferenceKind
from pricing.engine.rules.validation import show_place
from pricing.services.data.shoppers import Shoppers
from pricing.services.errors import Refusal
from pricing.services.rules.review import UNSAVED, RuleReview, review_steps
from pricing.services.rules.trial import open_trial


class TrialStage(NamedTuple):
    """A step in the trial. Each row comes with the path or rule that it took."""

    label: str
    title: str
    depth: int
    rows: list[tuple[QuantityRange[StepResult | None], str]]

    @property
    def is_reached(self) -> bool:
        return any(span.value for span, _ in self.rows)


@require_POST
@staff_view("pricing.view_rule")
def review(request: HttpRequest, pk: int | None = None) -> JsonResponse:
    """Check the posted steps and try them. It writes nothing, but a rule may be too long for a GET."""
    code = UNSAVED if pk is None else visible_or_404(request, models.Rule, pk).code
    try:
        found = review_steps(
            StepsField().clean(request.POST.get("steps")), code=code, user=signed_in(request)
        )
    except ValidationError as error:
        found = RuleReview(faults=error.messages)
    answer = describe(found)
    if request.user.has_perm("pricing.view_offer"):
        answer["trial"] = render_to_string("pricing/rules/trial.html", _trial(found, TrialForm(request.POST)))
    return JsonResponse(answer)


def describe(found: RuleReview) -> dict[str, Any]:
    """A review as the editor's script reads it. A card's key is its place, such as `1.0.2`."""
    ignored, unreachable = found.ignored, found.unreachable
    cards = {
        ".".join(map(str, card.place)): {
            "title": card.part and found.title(card.part),
            "mistakes": [mistake._asdict() for mistake in card.mistakes],
            "ignored": card.place in ignored,
            "unreachable": card.place in unreachable,
        }
        for card in found.cards
    }
    needs_price = found.needs_price if found.rule and found.rule.steps else None
    return {"cards": cards, "names": found.names, "faults": found.faults, "needsPrice": needs_price}


def _trial(found: RuleReview, form: TrialForm) -> dict[str, Any]:
    if not form.is_valid():
        labelled = (f"{field.label}: {error}" for field in form for error in field.errors)
        return {"problem": " ".join([*map(str, form.non_field_errors()), *labelled])}
    asked = form.cleaned_data
    if found.rule is None:
        return {"hint": "The trial goes on once every step is complete."}
    if not found.rule.steps:
        return {"hint": "Add a step to see what it does to the price."}
    if not asked["sku"]:
        return {"hint": "Choose a product to see its tier table after each step."}
    steps = [card for card in found.cards if not isinstance(card.part, Condition)]
    shoppers = Shoppers()
    try:
        shopper = shoppers.find(
            at=asked["at"] or timezone.now(),
            store=asked["store"] or next(iter(shoppers.stores), None),
            market=asked["market"],
            currency=asked["currency"],
            audience=form.audience,
        )
        trial = open_trial(
            rule=found.rule,
            rules=found.rules,
            shopper=shopper,
            sku=asked["sku"],
            unit=asked["unit"],
            incoming=asked["incoming"] if found.needs_price else None,
        )
        tables, result = trial.step_tables([card.place for card in steps]), trial.result()
    except (Refusal, ProviderUnavailable) as error:
        return {"problem": str(error)}
    return {
        "trial": trial,
        "basis": trial.item.price_basis(trial.sales_unit.code),
        "shopper": shopper,
        "stages": [_stage(found, card, tables[card.place]) for card in steps],
        "result": [(span, "") for span in result],
    }


def _stage(found: RuleReview, card: RuleCard, table: StepTable) -> TrialStage:
    step = card.part
    assert step is not None

    def way(outcome: StepResult | None) -> str:
        if outcome and isinstance(step, Branch):
            return "no path fits" if outcome.taken is None else f"path {outcome.taken + 1}"
        if outcome and isinstance(step, Choose) and outcome.taken is not None:
            return found.name(ReferenceKind.RULE, step.rules[outcome.taken])
        return ""

    rows = [(span, way(span.value)) for span in table]
    return TrialStage(show_place(card.place), found.title(step), len(card.place) // 2, rows)

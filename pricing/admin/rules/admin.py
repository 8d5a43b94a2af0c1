"""The list of price rules, and the editor's page."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse

from catalog.admin.base import count_of
from catalog.numbers import counted
from pricing import models
from pricing.admin.pages import link
from pricing.admin.rules.forms import RuleForm, TrialForm
from pricing.admin.rules.uses import rule_uses
from pricing.admin.rules.views import describe
from pricing.admin.saving import ChangeSetSaving
from pricing.services.rules.review import review_steps, summaries
from pricing.services.rules.storage import save_rules

SUMMARIZED = 4


@admin.register(models.Rule)
class RuleAdmin(ChangeSetSaving):
    form = RuleForm
    fields = [("code", "name")]
    change_form_template = "pricing/rules/editor.html"
    delete_confirmation_template = "pricing/rules/delete.html"
    list_display = ["title", "code", "summary", "used_by"]
    save_as = True
    warn_unsaved_form = False  # The editor warns by itself, since a card can change without any typing.
    empty_hint = (
        "A rule works out a price in steps, such as costs plus a surcharge, less 5%. "
        "Add one, then give it to a contract."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[models.Rule]:
        rules: QuerySet[models.Rule] = super().get_queryset(request)
        return rules.annotate(
            contract_count=count_of(models.ContractRule.objects.all(), "rule"),
            rule_count=count_of(models.RuleReference.objects.all(), "nested_rule"),
        )

    def get_changelist_instance(self, request: HttpRequest) -> ChangeList:
        page: ChangeList = super().get_changelist_instance(request)
        words = summaries(models.Rule.objects.filter(pk__in=[rule.pk for rule in page.result_list]))
        for rule in page.result_list:
            rule.in_words = words.get(rule.code, [])
        return page

    @admin.display(description="Rule", ordering="name")
    def title(self, rule: models.Rule) -> str:
        return str(rule)

    @admin.display(description="Steps")
    def summary(self, rule: Any) -> str:
        rest = len(rule.in_words) - SUMMARIZED
        return (
            " → ".join([*rule.in_words[:SUMMARIZED], *([f"{rest} more"] if rest > 0 else [])]) or "None yet"
        )

    @admin.display(description="Used by")
    def used_by(self, rule: Any) -> str:
        counts = {"contract": rule.contract_count, "rule": rule.rule_count}
        return ", ".join(counted(n, noun) for noun, n in counts.items() if n) or "Nothing yet"

    def render_change_form(self, request: Any, context: dict[str, Any], **kwargs: Any) -> HttpResponse:
        form: RuleForm = context["adminform"].form
        saved = [kwargs["obj"].pk] if kwargs["obj"] else []
        may_edit = self.has_change_permission(request) if saved else self.has_add_permission(request)
        context |= {
            "uses": rule_uses(models.Rule.objects.filter(pk__in=saved)),
            "trial_form": TrialForm(request.POST or request.GET),
            "editor": {
                "steps": form.shown_steps,
                "review": describe(review_steps(form.shown_steps, code=form.saved_code)),
                "readOnly": not may_edit,
                "unsaved": form.is_bound or bool(request.saving.stale),
                "reviewUrl": link("pricing:rule-review", *saved),
                "searchUrl": link("pricing:search-codes"),
            },
        }
        response: HttpResponse = super().render_change_form(request, context, **kwargs)
        return response

    def save_model(self, request: HttpRequest, obj: models.Rule, form: RuleForm, change: bool) -> None:
        obj.save()
        save_rules({obj: form.cleaned_data["steps"]})

    def get_deleted_objects(
        self, objs: Iterable[Model], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        rules = models.Rule.objects.filter(pk__in=[rule.pk for rule in objs])
        if uses := rule_uses(rules):
            return [], {}, set(), uses
        return [str(rule) for rule in rules], {"price rules": len(rules)}, set(), []

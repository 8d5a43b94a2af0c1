"""What is kept from a user who may not see costs: the lists that hold them, and all that works on those.

Pages and the API read through `visible`. Whatever prices or checks reads everything, since a customer's
price is the same whoever asks.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from django.contrib.auth.models import AnonymousUser, User
from django.db.models import BooleanField, ExpressionWrapper, Model, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.fields.json import KT

from pricing import models
from pricing.engine.health.findings import COST_KINDS, Severity
from pricing.engine.rules.steps import ReferenceKind
from pricing.models import Section
from pricing.services.config.lists import read_by_a_rule, sold_from
from pricing.services.costs import may_see_costs
from pricing.services.data.codes import noun
from pricing.services.data.database import among
from pricing.services.editing.bulk_changes import Copy
from pricing.services.errors import NotAllowed

Rows = TypeVar("Rows", bound=QuerySet[Any])
Someone = User | AnonymousUser | None
"""None is an API token that has no user."""
Codes = Mapping[int, str]
"""By id."""

UNNAMED_RULE = "Confidential rule"
NEEDS_PERMISSION = "That takes the permission to view costs and margins."


@dataclass(frozen=True)
class Hidden:
    """The lists, rules and constants that one user may not see, and conditions that find their records."""

    user_id: int | None = None
    lists: Codes = field(default_factory=dict)
    rules: Codes = field(default_factory=dict)
    constants: Codes = field(default_factory=dict)
    hides_unused: bool = False
    """Whether that takes in the lists that nothing uses yet, as it does for a user who can change nothing."""

    def of_kind(self, kind: str) -> Codes:
        kinds: dict[str, Codes] = {
            ReferenceKind.LIST: self.lists,
            ReferenceKind.RULE: self.rules,
            ReferenceKind.CONSTANT: self.constants,
        }
        return kinds.get(kind, {})

    def fault(self, kind: str, code: str) -> str | None:
        """Why the user may not name the object of this kind and code; None if they may."""
        if code in self.of_kind(kind).values():
            return f"The {noun(kind)} “{code}” may give costs away. {NEEDS_PERMISSION}"
        return None

    def refuse(self, references: Iterable[tuple[str, str]]) -> None:
        """Raise `NotAllowed` if one of these kinds and codes names something hidden."""
        for kind, code in references:
            if fault := self.fault(kind, code):
                raise NotAllowed(fault)

    def condition(self, model: type[Model]) -> Q | None:
        """What finds the hidden rows of `model`; None if it never has any."""
        lists = _ids(self.lists)
        match model:
            case models.PriceList:
                return Q(pk__in=lists)
            case models.Rule:
                return Q(pk__in=_ids(self.rules))
            case models.Constant:
                return Q(pk__in=_ids(self.constants))
            case models.Offer | models.ScheduleWindow:
                return Q(price_list__in=lists)
            case models.RuleReference | models.ContractRule:
                return Q(rule__in=_ids(self.rules))
            case models.Finding:
                # An error says only that a shopper has no price.
                about = Q(price_list__in=lists) | Q(rule__in=_ids(self.rules))
                return Q(kind__in=COST_KINDS) | (about & Q(severity=Severity.WARNING))
            case models.Change:
                return Q(list_change__in=self._list_changes)
            case models.ObjectChange:
                return self._object_changes
            case models.ChangeSet:
                objects = models.ObjectChange.objects.filter(self._object_changes, implied=False)
                found = Q(pk__in=self._list_changes.values("change_set")) | Q(creates__has_key="cost_list")
                found |= Q(pk__in=objects.values("change_set"))
                # A bulk copy's reason gives its markup, and names its source only in words.
                copies = Q(source=models.ChangeSet.Source.BULK, reason__contains=str(Copy()))
                return found | (copies & ~Q(pk__in=self._own)) if self.lists else found
        return None

    @cached_property
    def change_sets(self) -> frozenset[int]:
        if self is NOTHING:
            return frozenset()
        found = models.ChangeSet.objects.filter(self.condition(models.ChangeSet))
        return frozenset(found.order_by().values_list("pk", flat=True))

    @property
    def _list_changes(self) -> QuerySet[models.ListChange]:
        """Nobody can tell any more what a deleted list held, so its edits are for their authors alone."""
        unknown = ~Q(price_list__in=models.PriceList.objects.values("pk"))
        if not self.hides_unused:
            unknown &= Q(price_list__isnull=False)
        return models.ListChange.objects.filter(
            Q(price_list__in=_ids(self.lists)) | (unknown & ~Q(change_set__in=self._own))
        )

    @property
    def _object_changes(self) -> Q:
        """Any rule may once have worked on costs, or be about to, so its versions are for their authors."""
        found = (
            Q(section=Section.PRICE_LISTS, object_id__in=_ids(self.lists))
            | Q(section=Section.RULES, object_id__in=_ids(self.rules))
            | Q(section=Section.CONSTANTS, object_id__in=_ids(self.constants))
        )
        if self.lists:
            found |= Q(section__in=(Section.RULES, Section.CONSTANTS)) & ~Q(change_set__in=self._own)
        return found

    @property
    def _own(self) -> QuerySet[models.ChangeSet]:
        return models.ChangeSet.objects.filter(author=self.user_id or 0)


NOTHING = Hidden()


def visible(rows: Rows, user: Someone) -> Rows:
    """Those of `rows`, of any model, that `user` may be shown. It asks only about costs."""
    if may_see_costs(user) or NOTHING.condition(rows.model) is None:
        return rows
    return rows.exclude(hidden_from(user).condition(rows.model))


def may_open(record: Model, user: User | AnonymousUser) -> bool:
    """Whether `user` may open a record's page. Asking about many takes no more queries than one."""
    app, name = record._meta.app_label, record._meta.model_name
    if not any(user.has_perm(f"{app}.{action}_{name}") for action in ("view", "change")):
        return False
    match record:
        case _ if may_see_costs(user):
            return True
        case models.PriceList():
            return record.pk not in hidden_from(user).lists
        case models.Rule():
            return record.pk not in hidden_from(user).rules
        case models.Constant():
            return record.pk not in hidden_from(user).constants
        case models.ChangeSet():
            return record.pk not in hidden_from(user).change_sets
    return True


def rule_name(code: str, name: str, user: Someone) -> str:
    """What to call a rule. The name of a hidden one may well be its markup."""
    return UNNAMED_RULE if code in hidden_from(user).rules.values() else name


def check_list(code: str | None, user: Someone) -> None:
    """Raise `NotAllowed` if the list with this code is hidden from `user`."""
    if code:
        hidden_from(user).refuse([(ReferenceKind.LIST, code)])


def hidden_from(user: Someone) -> Hidden:
    """What `user` may not see. Like their permissions, it is read once and kept on the object."""
    if user is None:
        return read_hidden(user)
    if not hasattr(user, "_hidden"):
        user._hidden = read_hidden(user)  # type: ignore[union-attr]
    return user._hidden  # type: ignore[union-attr]


def read_hidden(user: Someone) -> Hidden:
    """What `user` may not see, as the shop stands now."""
    if may_see_costs(user):
        return NOTHING
    is_cost_list = Q(pk__in=models.PricingSettings.objects.exclude(cost_list=None).values("cost_list"))
    candidates = models.PriceList.objects.filter(is_cost_list | ~sold_from()).order_by()
    holds_costs = ExpressionWrapper(is_cost_list | read_by_a_rule() | _once_the_cost_list(), BooleanField())
    found = list(candidates.values_list("pk", "code", holds_costs))
    lists = {pk: code for pk, code, holds in found if holds}
    # Nothing says what an unused list holds, and a supplier's newest prices start out as one.
    only_looks = user is None or all(".view_" in name for name in user.get_all_permissions())
    if hides_unused := bool(lists) and only_looks:
        lists = {pk: code for pk, code, _ in found}
    return Hidden(user.pk if user else None, lists, *_working_on(lists), hides_unused)


def _ids(codes: Codes) -> RawSQL:
    """Never none: no row passes a NOT IN of nothing but NULL."""
    return among([0, *codes])


def _once_the_cost_list() -> Q:
    """The condition that a list was the cost list, under any of its codes, or that a draft makes it that."""
    records = models.ObjectChange.objects.order_by()
    found = Q()
    for side in ("before", "after"):
        codes = records.filter(section=Section.SETTINGS).values(code=KT(f"{side}__cost_list"))
        if side == "after":
            codes = codes.exclude(change_set__status=models.ChangeSet.Status.DISCARDED)
        renamed = records.filter(section=Section.PRICE_LISTS, key_before__in=codes)
        found |= Q(code__in=codes) | Q(pk__in=renamed.values("object_id"))
    return found


def _working_on(lists: Codes) -> tuple[Codes, Codes]:
    """The rules that read one of `lists`, and all the rules and constants that are joined to those.

    A markup gives a cost away wherever it stands: in the rule that reads it, or in one around or inside it.
    """
    Node = tuple[str, int, str]
    joined: dict[Node, set[Node]] = defaultdict(set)
    waiting: list[Node] = []
    references = models.RuleReference.objects.filter(
        Q(price_list__in=among(lists)) | Q(kind__in=(ReferenceKind.RULE, ReferenceKind.CONSTANT))
    )
    columns = ("rule", "rule__code", "nested_rule", "nested_rule__code", "constant", "constant__code")
    for kind, *row in references.values_list("kind", *columns) if lists else ():
        rule: Node = (ReferenceKind.RULE, row[0], row[1])
        if kind == ReferenceKind.LIST:
            waiting.append(rule)
        else:
            other: Node = (kind, row[2] or row[4], row[3] or row[5])
            joined[rule].add(other)
            joined[other].add(rule)
    found: dict[str, dict[int, str]] = {ReferenceKind.RULE: {}, ReferenceKind.CONSTANT: {}}
    while waiting:
        kind, pk, code = node = waiting.pop()
        if pk not in found[kind]:
            found[kind][pk] = code
            waiting += joined[node]
    return found[ReferenceKind.RULE], found[ReferenceKind.CONSTANT]

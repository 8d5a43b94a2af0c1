"""The deal page, and what its script asks for while someone types."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from catalog.folding import fold
from catalog.models import Category, Product
from contracts.audiences import ACCOUNT, GROUP, Audience
from pricing.admin.deals.forms import DealForm
from pricing.admin.deals.overview import MAY_CHANGE, MAY_MAKE, MAY_SEE, home_of, parties
from pricing.admin.deals.results import describe, describe_faults
from pricing.admin.deals.rows import EVERYTHING, PREFIXES
from pricing.admin.deals.stale import Shown
from pricing.admin.pages import (
    link,
    parameter,
    record_link,
    render_page,
    showing_refusal,
    signed_in,
    staff_view,
    way_back,
)
from pricing.admin.pickers import MOST, Matches, search_view
from pricing.admin.saving import asks_first
from pricing.admin.saving.editing import MEND, OPENED, SHOWN, find_drafted
from pricing.admin.saving.outcome import Saving, announce
from pricing.models import ChangeSet, ObjectChange
from pricing.services.changes.applying import submit
from pricing.services.config.edited import EditedObject, by_change_set
from pricing.services.costs import may_see_costs
from pricing.services.data.codes import search, with_codes
from pricing.services.data.database import lock_objects, snapshot
from pricing.services.data.entries import ContractEntry
from pricing.services.data.objects import CONTRACTS
from pricing.services.deals.drafting import Deal, draft_deals
from pricing.services.deals.mending import is_deal, mend_deal, open_drafted
from pricing.services.deals.opening import OpenedDeal, open_new, open_stored
from pricing.services.deals.prices import sample_prices
from pricing.services.errors import Refusal
from pricing.services.sight import visible

MOST_CATEGORIES = 6


class DealSaving(Saving):
    """A request to the deal page: the `token` of what it shows, and the draft's change that it mends."""

    token = ""
    mend = ""
    drafted: ObjectChange | None = None


@staff_view(*MAY_SEE)
@asks_first
def deal_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """A stored deal, a draft's, or a new one for the `audience` in the address. A save is one change set."""
    saving, is_post = DealSaving(request), request.method == "POST"
    may_save = _may_save(request, pk)
    if is_post and not may_save:
        raise PermissionDenied
    context: dict[str, Any] = {"may_save": may_save}
    with transaction.atomic() if is_post else snapshot():
        try:
            opened = _open(request, pk, locked=is_post)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return redirect(
                f"admin:contracts_{'contract' if pk or MEND in request.GET else 'account'}_changelist"
            )
        form = DealForm(request.POST if is_post else None, opened)
        saving.token = Shown.of(opened, at=timezone.now()).token
        saving.mend, saving.drafted = parameter(request, MEND), opened.drafted
        if is_post:
            shown, is_valid = Shown.parse(request.POST.get(OPENED, "")), form.is_valid()
            if not opened.is_new and not shown.matches(opened):
                form = DealForm(shown.merge(form), opened)
                context |= {"is_stale": True, "theirs": _changes_since(opened, shown)}
            elif is_valid:
                with showing_refusal(form):
                    return _save(saving, form)
    return _draw(request, form, context)


@require_POST
@staff_view(*MAY_SEE)
def try_deal(request: HttpRequest, pk: int | None = None) -> JsonResponse:
    """What each posted row comes to. For a user who may not edit, what the stored ones do. Writes nothing."""
    may_save = _may_save(request, pk)
    try:
        opened = _open(request, pk)
    except Refusal as refusal:
        return JsonResponse({"notes": [str(refusal)]})
    form = DealForm(request.POST, opened) if may_save else DealForm(None, opened).as_opened()
    return JsonResponse(describe(form, signed_in(request)))


@staff_view("pricing.view_offer")
def party_prices(request: HttpRequest) -> HttpResponse:
    """Some prices of the account or group in `audience`, as a part of its page."""
    audience = _party(request)
    if audience is None:
        raise Http404
    context = {"audience": str(audience), "sample": sample_prices(audience, now=timezone.now())}
    return render(request, "pricing/deals/party_prices.html", context)


def _party(request: HttpRequest) -> Audience | None:
    """The account or group that the address names, if there is one."""
    audience = Audience.parse(parameter(request, "audience"))
    exists = audience.kind in (ACCOUNT, GROUP) and with_codes(audience.kind, [audience.code]).exists()
    return audience if exists else None


def _may_save(request: HttpRequest, pk: int | None) -> bool:
    """Whether the user may save the deal. One who may not make a new deal may not open it either."""
    if not pk and not request.user.has_perms(MAY_MAKE):
        raise PermissionDenied
    return request.user.has_perms(MAY_CHANGE)


def _open(request: HttpRequest, pk: int | None, *, locked: bool = False) -> OpenedDeal:
    if locked:
        lock_objects()
    if change_id := parameter(request, MEND):
        change = find_drafted(request, change_id).changes[0]
        if not is_deal(change) or change.object_id != pk:
            raise Refusal(f"That change of {str(change.change_set).lower()} is not to this deal.")
        return open_drafted(change)
    if pk is not None:
        return open_stored(pk, locked=locked)
    if (audience := _party(request)) is None:
        raise Refusal("Open the account or the group that the deal is for, and press New deal.")
    return open_new(audience, now=timezone.now())


@transaction.atomic
def _save(saving: DealSaving, form: DealForm) -> HttpResponse:
    user = signed_in(saving.request)
    if saving.drafted:
        change_set = mend_deal(saving.drafted, form.deal, user=user, reason=saving.reason)
        messages.success(saving.request, f"{change_set} is mended. No price has changed.")
        return redirect(record_link(change_set))
    draft = draft_deals([form.deal, *map(Deal, form.replaced)], user=user, reason=saving.reason)
    return conclude(saving, draft, [form.deal.contract])


def conclude(saving: Saving, draft: ChangeSet | None, contracts: Sequence[ContractEntry]) -> HttpResponse:
    """Submit a draft of these contracts, unless it is to stay one, and say what became of it."""
    request, user = saving.request, signed_in(saving.request)
    saving.change_set = draft
    if draft and not saving.as_draft:
        submit(draft, user=user)
    if detour := saving.detour():
        return detour
    if not saving.waits:
        announce(request, [draft])
    return redirect(way_back(request) or home_of(contracts, user))


def _draw(request: HttpRequest, form: DealForm, context: dict[str, Any]) -> HttpResponse:
    opened, user = form.opened, signed_in(request)
    context |= {
        "form": form,
        "opened": opened,
        "parties": parties(opened.contract, user),
        "answer": describe_faults(form) if form.is_bound else {},
        "sees_costs": may_see_costs(user),
        "may_renew": user.has_perms(MAY_MAKE) and opened.contract.audiences,
        "trial_url": f"{link('pricing:try-deal', *filter(None, [opened.pk]))}?{request.GET.urlencode()}",
    }
    if opened.pk:
        records = EditedObject(CONTRACTS, opened.pk).records()
        context["awaiting"] = by_change_set(records.filter(change_set__status=ChangeSet.Status.PENDING))[
            :SHOWN
        ]
    if opened.price_list and user.has_perm("pricing.view_changeset"):
        context["awaiting_offers"] = visible(
            opened.price_list.change_sets.filter(status=ChangeSet.Status.PENDING), user
        )[:SHOWN]
    title = "New deal" if opened.is_new else f"Deal: {opened.contract.label}"
    return render_page(request, "pricing/deals/deal.html", title, context)


def _changes_since(opened: OpenedDeal, shown: Shown) -> list[tuple[ChangeSet, list[Any]]]:
    """The change sets applied to the deal since it was shown, each with its changes to the contract."""
    if shown.at is None:
        return []
    records = EditedObject(CONTRACTS, opened.pk).records().filter(applied_at__gt=shown.at)
    found = dict(by_change_set(records))
    for each in opened.price_list.change_sets.filter(applied_at__gt=shown.at) if opened.price_list else ():
        found.setdefault(each, [])
    return list(found.items())[:SHOWN]


def _targets(user: User, kind: str, text: str) -> Matches:
    """What a row can be for: a product or, for a discount, also a category or everything."""
    found = [(each.sku, each.name) for each in search(Product.objects.all(), text, most=MOST + 1)]
    if kind == "discount":
        categories = search(Category.objects.all(), text, most=MOST_CATEGORIES)
        skus = set(with_codes("product", (each.code for each in categories)).values_list("sku", flat=True))
        wider = [(EVERYTHING, "")] if EVERYTHING.lower().startswith(text.lower()) else []
        wider += [
            (f"{PREFIXES[Category] if each.code in skus else ''}{each.code}", f"Category: {each}")
            for each in categories
        ]
        found = wider + [(f"{PREFIXES[Product] if sku in skus else ''}{sku}", name) for sku, name in found]
    typed = fold(text)
    return sorted(
        found, key=lambda match: (fold(match[0]) != typed, fold(match[1].removeprefix("Category: ")) != typed)
    )


search_targets = search_view(_targets, "results", ("code", "name"), needs=MAY_SEE, most=MOST)

"""The deal page, and what its script asks for while someone types."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from catalog.models import Category, Product
from contracts.audiences import ACCOUNT, GROUP, Audience
from pricing.admin.deals.forms import DealForm
from pricing.admin.deals.overview import MAY_CHANGE, MAY_MAKE, MAY_SEE, home_of, parties
from pricing.admin.deals.results import describe
from pricing.admin.deals.rows import EVERYTHING, PREFIXES
from pricing.admin.deals.stale import Shown
from pricing.admin.pages import link, parameter, render_page, showing_refusal, signed_in, staff_view, way_back
from pricing.admin.pickers import MOST, Matches, search_view
from pricing.admin.saving.editing import OPENED, SHOWN
from pricing.admin.saving.outcome import Saving, announce
from pricing.models import ChangeSet
from pricing.services.changes.applying import submit
from pricing.services.config.edited import EditedObject, by_change_set
from pricing.services.costs import may_see_costs
from pricing.services.data.codes import search, with_codes
from pricing.services.data.database import snapshot
from pricing.services.data.objects import CONTRACTS
from pricing.services.deals.drafting import draft_deals
from pricing.services.deals.opening import OpenedDeal, open_new, open_stored
from pricing.services.errors import NotFound

MOST_CATEGORIES = 6


class DealSaving(Saving):
    """A request to the deal page, with the `token` of what the page showed."""

    token = ""


@staff_view(*MAY_SEE)
def deal_page(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """A stored deal, or a new one for the `audience` in the address. One save is one change set."""
    saving, is_post = DealSaving(request), request.method == "POST"
    may_save = request.user.has_perms(MAY_CHANGE if pk else MAY_MAKE)
    if not may_save and (is_post or not pk):
        raise PermissionDenied
    if not pk and not parameter(request, "audience"):
        messages.info(request, "Open the account that the deal is for, and press New deal.")
        return redirect("admin:contracts_account_changelist")
    context: dict[str, Any] = {"may_save": may_save}
    with transaction.atomic() if is_post else snapshot():
        opened = _open(request, pk, locked=is_post)
        form = DealForm(request.POST if is_post else None, opened)
        saving.token = Shown.of(opened, at=timezone.now()).token
        if is_post:
            shown, is_valid = Shown.parse(request.POST.get(OPENED, "")), form.is_valid()
            if pk and not shown.matches(opened):
                form = DealForm(shown.merge(form), opened)
                context |= {"is_stale": True, "theirs": _changes_since(opened, shown)}
            elif is_valid:
                with showing_refusal(form):
                    return _save(saving, form)
    return _draw(request, form, context)


@require_POST
@staff_view(*MAY_CHANGE)
def try_deal(request: HttpRequest, pk: int | None = None) -> JsonResponse:
    """What each posted row comes to. It writes nothing."""
    return JsonResponse(describe(DealForm(request.POST, _open(request, pk)), signed_in(request)))


def _open(request: HttpRequest, pk: int | None, *, locked: bool = False) -> OpenedDeal:
    if pk is not None:
        try:
            return open_stored(pk, locked=locked)
        except NotFound:
            raise Http404 from None
    audience = Audience.parse(parameter(request, "audience"))
    if audience.kind not in (ACCOUNT, GROUP) or not with_codes(audience.kind, [audience.code]).exists():
        raise Http404
    return open_new(audience, now=timezone.now())


@transaction.atomic
def _save(saving: Saving, form: DealForm) -> HttpResponse:
    request, user = saving.request, signed_in(saving.request)
    saving.change_set = draft_deals([form.deal], user=user, reason=saving.reason)
    if saving.change_set and not saving.as_draft:
        submit(saving.change_set, user=user)
    if detour := saving.detour():
        return detour
    if not saving.waits:
        announce(request, [saving.change_set])
    return redirect(way_back(request) or home_of([form.deal.contract], user))


def _draw(request: HttpRequest, form: DealForm, context: dict[str, Any]) -> HttpResponse:
    opened, user = form.opened, signed_in(request)
    context |= {
        "form": form,
        "opened": opened,
        "parties": parties(opened.contract, user),
        "answer": describe(form if form.is_bound else form.as_opened(), user),
        "sees_costs": may_see_costs(user),
        "may_renew": user.has_perms(MAY_MAKE) and opened.contract.audiences,
        "trial_url": link("pricing:try-deal", audience=parameter(request, "audience")),
    }
    if not opened.pk:
        return render_page(request, "pricing/deals/deal.html", "New deal", context)
    pending = EditedObject(CONTRACTS, opened.pk).records().filter(change_set__status=ChangeSet.Status.PENDING)
    context |= {"trial_url": link("pricing:try-deal", opened.pk), "awaiting": by_change_set(pending)[:SHOWN]}
    if opened.price_list and user.has_perm("pricing.view_changeset"):
        context["awaiting_offers"] = opened.price_list.change_sets.filter(status=ChangeSet.Status.PENDING)[
            :SHOWN
        ]
    return render_page(request, "pricing/deals/deal.html", f"Deal: {opened.contract.label}", context)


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
    return sorted(found, key=lambda match: match[0].lower() != text.lower())


search_targets = search_view(_targets, "results", ("code", "name"), needs=MAY_SEE, most=MOST)

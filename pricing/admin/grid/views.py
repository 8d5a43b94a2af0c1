"""The grid's page, and the check of the cells that its script sends back."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.utils import timezone
from django.views.decorators.http import require_POST
from pydantic import ValidationError

from contracts.periods import ALWAYS
from pricing import models
from pricing.admin.grid.cells import CellReader, PostedGrid, UnreadableCell
from pricing.admin.grid.forms import GridFilterForm
from pricing.admin.grid.script_data import Json, amounts, findings_data, grid_data, margin_data, saved_offer
from pricing.admin.lists.links import list_links
from pricing.admin.offers.shown import OpenedOffer
from pricing.admin.pages import link, parameter, render_page, signed_in, staff_view, visible_or_404
from pricing.admin.saving import announce, asks_first
from pricing.engine.scopes import Scope
from pricing.services.config.lists import is_reachable, why_dormant
from pricing.services.costs import OfferCosts, offer_costs
from pricing.services.data.paging import Window, matching_products
from pricing.services.editing.grid import When, read_grid, usual_scope
from pricing.services.editing.hand_edits import CellEdit, GridEdits, check_grid, save_grid
from pricing.services.errors import Refusal, problems, show_path

PAGE_SIZE = 50
OTHER_SCOPES = 8


@staff_view("pricing.view_offer")
def grid(request: HttpRequest, list_id: int) -> HttpResponse:
    price_list = visible_or_404(request, models.PriceList, list_id)
    form = GridFilterForm(request.GET.dict() | _scope(request, price_list)._asdict())
    has_grid = not price_list.provider and form.is_valid()
    links = list_links(price_list, signed_in(request), **form.offer_filters if has_grid else {})
    here = link("pricing:grid", list_id)
    context = {
        "price_list": price_list,
        "form": form,
        "is_fullwidth": "1",
        # While a filter cannot be read, a link that dropped it would reach the whole list.
        "links": [page for page in links if page.url != here] if has_grid or price_list.provider else [],
    }
    if has_grid:
        context |= _grid_context(request, price_list, form)
    return render_page(request, "pricing/grid/grid.html", f"Price grid of {price_list}", context)


def _scope(request: HttpRequest, price_list: models.PriceList) -> Scope:
    """What the address says, and otherwise what the list has, for the product if one is named."""
    given = Scope(*(parameter(request, name) for name in Scope._fields))
    if given.currency and given.unit:
        return given
    offers = price_list.offers.all()
    if (sku := parameter(request, "q")) and (own := offers.filter(product__sku=sku)).exists():
        offers = own
    usual = usual_scope(offers)
    if not any(given):
        return usual
    return given._replace(currency=given.currency or usual.currency, unit=given.unit or usual.unit)


def _grid_context(
    request: HttpRequest, price_list: models.PriceList, form: GridFilterForm
) -> dict[str, object]:
    view, now = form.cleaned_data, timezone.now()
    found = read_grid(
        price_list,
        scope=form.scope,
        when=view["when"],
        products=matching_products(q=view["q"], category=view["category"]),
        every_product=view["all"] or bool(view["q"]),
        window=Window.parse(request.GET.get("page"), PAGE_SIZE),
        now=now,
    )

    def address(scope: Scope, when: When) -> str:
        search = {"q": view["q"], "category": view["category"], "all": "on" if view["all"] else None}
        return link("pricing:grid", price_list.pk, **search, **scope._asdict(), when=when)

    editable = request.user.has_perm("pricing.change_offer")
    ids = [row.item.id or 0 for row in found.page.rows]
    costs = None if view["when"] == When.PAST else offer_costs(request.user, price_list, ids, now=now)
    return {
        "grid": found,
        "editable": editable,
        "data": grid_data(price_list, found, form.scope, view["when"], now, costs) | {"editable": editable},
        "when": view["when"],
        "times": [(when, address(form.scope, when)) for when in When],
        "other_scopes": [
            (scope, address(scope, view["when"])) for scope in found.other_scopes[:OTHER_SCOPES]
        ],
        "schedule": link("pricing:bulk", list=price_list.code, **form.offer_filters | {"when": When.CURRENT}),
        "dormant": why_dormant(price_list, now=now),
        "reachable": is_reachable(price_list),
        "pending": price_list.change_sets.filter(status=models.ChangeSet.Status.PENDING).count(),
    }


@staff_view("pricing.view_offer", "pricing.change_offer")
@require_POST
def check_cells(request: HttpRequest, list_id: int, save: bool = False) -> JsonResponse:
    """A verdict on each cell that the script sends. With `save`, they are stored if all are sound.

    A fault or a conflict is an ordinary answer, with status 200: the cells stay as they were typed.
    """
    price_list = visible_or_404(request, models.PriceList, list_id)
    try:
        return JsonResponse(_review(request, price_list, PostedGrid.model_validate_json(request.body), save))
    except ValidationError as error:
        place, cause = problems(error)[0]
        return JsonResponse({"refusal": f"{show_path(place) or 'The request'}: {cause}."}, status=400)
    except Refusal as refusal:
        return JsonResponse({"refusal": str(refusal)})


@staff_view("pricing.view_offer", "pricing.change_offer")
@asks_first
def save_cells(request: HttpRequest, list_id: int) -> HttpResponseBase:
    return check_cells(request, list_id, save=True)


def _review(request: HttpRequest, price_list: models.PriceList, posted: PostedGrid, save: bool) -> Json:
    opened = {key: OpenedOffer.from_token(cell.token) for key, cell in posted.cells.items()}
    if any(each.list_id != price_list.pk for each in opened.values()):
        raise Refusal("These cells belong to another list.")
    now = timezone.now()
    costs = offer_costs(request.user, price_list, {each.product_id for each in opened.values()}, now=now)
    verdicts, cells = _read(posted, opened, costs)
    sheet = GridEdits(cells, posted.when, posted.shown_ids)
    if save and not any("error" in verdict for verdict in verdicts.values()):
        review = save_grid(price_list, sheet, user=signed_in(request), reason=posted.reason.strip(), now=now)
    else:
        review = check_grid(price_list, sheet, now=now)
    if review.change_sets is not None:
        announce(request, review.change_sets)
        return {"saved": True}
    for key, fault in review.faults.items():
        verdicts[key]["error"] = fault
    for key, (offer_id, offer, editor) in review.conflicts.items():
        theirs = offer and saved_offer(opened[key]._replace(offer_id=offer_id, offer=offer), ALWAYS)
        theirs = theirs and theirs | margin_data(costs, opened[key].product_id, offer)
        verdicts[key]["conflict"] = {"theirs": theirs, "editor": editor or "Someone else"}
    scopes = {each.product_id: Scope.of(each.offer) for each in opened.values()}
    findings = {pk: findings_data(own, scopes[pk], posted.when, now) for pk, own in review.findings.items()}
    return {"cells": verdicts, "findings": findings}


def _read(
    posted: PostedGrid, opened: dict[str, OpenedOffer], costs: OfferCosts | None
) -> tuple[dict[str, Json], dict[str, CellEdit]]:
    """How each cell was read, and the edits of those that change something."""
    reader = CellReader(posted)
    verdicts: dict[str, Json] = {}
    cells = {}
    for key, cell in posted.cells.items():
        try:
            edit = reader.edit(cell, opened[key])
        except UnreadableCell as error:
            verdicts[key] = {"error": str(error), "field": error.field, "readings": error.readings}
            continue
        verdicts[key] = {
            "read": edit.after and amounts(edit.after, opened[key].basis),
            "same": edit.before == edit.after,
            **margin_data(costs, opened[key].product_id, edit.after),
        }
        if edit.before != edit.after:
            cells[key] = CellEdit(opened[key].product_id, edit)
    return verdicts, cells

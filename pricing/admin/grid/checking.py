"""The two requests of the grid's script. Both answer with a verdict on each edited cell.

A fault or a conflict is an ordinary answer, with status 200: the cells stay as they were typed.
"""

from django.http import HttpRequest, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.views.decorators.http import require_POST
from pydantic import ValidationError

from contracts.periods import ALWAYS
from pricing import models
from pricing.admin.grid.entries import Posted, Reader, Unreadable
from pricing.admin.grid.wire import Json, amounts, findings_data, saved_offer
from pricing.admin.offers.outcome import announce
from pricing.admin.offers.shown import Shown
from pricing.admin.pages import signed_in, staff_view
from pricing.engine.scopes import Scope
from pricing.services.editing.grid_edits import CellEdit, GridEdits, check_grid, save_grid
from pricing.services.errors import Refusal, problems, show_path


@staff_view("pricing.view_offer", "pricing.change_offer")
@require_POST
def check_cells(request: HttpRequest, list_id: int) -> JsonResponse:
    return _answer(request, list_id, save=False)


@staff_view("pricing.view_offer", "pricing.change_offer")
@require_POST
def save_cells(request: HttpRequest, list_id: int) -> JsonResponse:
    return _answer(request, list_id, save=True)


def _answer(request: HttpRequest, list_id: int, *, save: bool) -> JsonResponse:
    price_list = get_object_or_404(models.PriceList, pk=list_id)
    try:
        return JsonResponse(_review(request, price_list, Posted.model_validate_json(request.body), save))
    except ValidationError as error:
        place, cause = problems(error)[0]
        return JsonResponse({"refusal": f"{show_path(place) or 'The request'}: {cause}."}, status=400)
    except Refusal as refusal:
        return JsonResponse({"refusal": str(refusal)})


def _review(request: HttpRequest, price_list: models.PriceList, posted: Posted, save: bool) -> Json:
    shown = {key: Shown.from_token(cell.token) for key, cell in posted.cells.items()}
    if any(each.list_id != price_list.pk for each in shown.values()):
        raise Refusal("These cells belong to another list.")
    verdicts, cells = _read(posted, shown)
    sheet, now = GridEdits(cells, posted.when, posted.shown_ids), timezone.now()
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
        theirs = offer and saved_offer(shown[key]._replace(offer_id=offer_id, offer=offer), ALWAYS)
        verdicts[key]["conflict"] = {"theirs": theirs, "editor": editor or "Someone else"}
    scopes = {each.product_id: Scope.of(each.offer) for each in shown.values()}
    findings = {pk: findings_data(own, scopes[pk], posted.when, now) for pk, own in review.findings.items()}
    return {"cells": verdicts, "findings": findings}


def _read(posted: Posted, shown: dict[str, Shown]) -> tuple[dict[str, Json], dict[str, CellEdit]]:
    """How each cell was read, and the edits of those that change something."""
    reader = Reader(posted)
    verdicts: dict[str, Json] = {}
    cells = {}
    for key, cell in posted.cells.items():
        try:
            edit = reader.edit(cell, shown[key])
        except Unreadable as error:
            verdicts[key] = {"error": str(error), "field": error.field, "readings": error.readings}
            continue
        verdicts[key] = {"read": edit.after and amounts(edit.after), "same": edit.before == edit.after}
        if edit.before != edit.after:
            cells[key] = CellEdit(shown[key].product_id, edit)
    return verdicts, cells

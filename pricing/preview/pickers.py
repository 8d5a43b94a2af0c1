"""The search behind the shopper bar's customer box."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, JsonResponse

from contracts.models import Customer
from pricing.admin.pages import parameter, signed_in, staff_view
from pricing.services.data.codes import MODELS, code_of, search

MOST_CUSTOMERS, MOST_OTHERS = 12, 4


def may_search_shoppers(user: User) -> bool:
    return user.has_perm("contracts.view_customer") or user.has_perm("pricing.view_offer")


@staff_view()
def shoppers(request: HttpRequest) -> JsonResponse:
    """Customers, then accounts and groups as audiences."""
    if not may_search_shoppers(signed_in(request)):
        raise PermissionDenied
    text = parameter(request, "q")[:200]
    customers = Customer.objects.select_related("account")
    results = [
        {"value": each.username, "label": " · ".join(filter(None, (each.name, str(each.account or ""))))}
        for each in search(customers, text, most=MOST_CUSTOMERS, also_in=("account__code", "account__name"))
    ]
    for kind in ("account", "group"):
        parties = search(MODELS[kind]._default_manager.all(), text.removeprefix(f"{kind}:"), most=MOST_OTHERS)
        results += [{"value": f"{kind}:{code_of(each)}", "label": f"Anyone in {each}"} for each in parties]
    return JsonResponse({"results": results})

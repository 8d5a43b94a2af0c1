"""The search behind the shopper bar's customer box."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, JsonResponse

from contracts.models import Account, Customer, CustomerGroup
from pricing.admin.pages import signed_in, staff_view

MOST_CUSTOMERS, MOST_OTHERS = 12, 4


def may_search_shoppers(user: User) -> bool:
    return user.has_perm("contracts.view_customer") or user.has_perm("pricing.view_offer")


@staff_view()
def shoppers(request: HttpRequest) -> JsonResponse:
    """Customers, then accounts and groups as audiences."""
    if not may_search_shoppers(signed_in(request)):
        raise PermissionDenied
    text = request.GET.get("q", "").replace("\0", "").strip()[:200]

    def found_in(*fields: str) -> Q:
        return Q(*(Q(**{f"{field}__icontains": text}) for field in fields), _connector=Q.OR)

    customers = Customer.objects.filter(found_in("username", "name", "account__code", "account__name"))
    results = [
        {"value": each.username, "label": " · ".join(filter(None, (each.name, str(each.account or ""))))}
        for each in customers.select_related("account")[:MOST_CUSTOMERS]
    ]
    for kind, model in (("account", Account), ("group", CustomerGroup)):
        code = text.removeprefix(f"{kind}:")
        parties = model.objects.filter(Q(code__icontains=code) | Q(name__icontains=code))[:MOST_OTHERS]
        results += [{"value": f"{kind}:{each.code}", "label": f"Anyone in {each}"} for each in parties]
    return JsonResponse({"results": results})

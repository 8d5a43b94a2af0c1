"""The admin's sidebar. An entry shows only to those who may open it."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse


class MenuItem(NamedTuple):
    title: str
    icon: str
    route: str
    permission: str = ""


def _model(title: str, icon: str, label: str) -> MenuItem:
    app, model = label.split(".")
    return MenuItem(title, icon, f"admin:{app}_{model}_changelist", f"{app}.view_{model}")


GROUPS = {
    "": [
        MenuItem("Dashboard", "dashboard", "admin:index"),
        MenuItem("Findings", "troubleshoot", "pricing:findings", "pricing.view_finding"),
        MenuItem("Margins", "monitoring", "pricing:margins", "pricing.view_cost"),
        MenuItem("Shop preview", "storefront", "preview:home"),
    ],
    "Prices": [
        _model("Price lists", "list_alt", "pricing.pricelist"),
        _model("Offers", "sell", "pricing.offer"),
        MenuItem("Upload prices", "upload_file", "pricing:upload", "pricing.change_offer"),
        MenuItem("New promotion", "campaign", "pricing:new-promotion", "pricing.add_pricelist"),
        _model("Change sets", "history", "pricing.changeset"),
        MenuItem("Price change notices", "mail", "pricing:notices", "pricing.view_offer"),
        MenuItem("System lists", "low_priority", "pricing:system-lists", "pricing.view_assignment"),
    ],
    "Rules and contracts": [
        _model("Price rules", "account_tree", "pricing.rule"),
        _model("Contracts", "contract", "contracts.contract"),
        MenuItem(
            "Deals in a spreadsheet", "table_view", "pricing:deal-spreadsheet", "contracts.view_contract"
        ),
        _model("Constants", "function", "pricing.constant"),
    ],
    "Catalog": [
        _model("Products", "hardware", "catalog.product"),
        _model("Categories", "category", "catalog.category"),
        _model("Units", "straighten", "catalog.unit"),
    ],
    "Shoppers": [
        _model("Accounts", "apartment", "contracts.account"),
        _model("Customers", "person", "contracts.customer"),
        _model("Customer groups", "groups", "contracts.customergroup"),
        MenuItem("Past orders", "receipt_long", "pricing:orders", "pricing.view_orderline"),
        _model("Price types", "loyalty", "contracts.pricetype"),
        _model("Stores", "store", "contracts.store"),
        _model("Markets", "public", "contracts.market"),
    ],
    "Site": [
        _model("Exchange rates", "currency_exchange", "pricing.rate"),
        _model("Pricing settings", "settings", "pricing.pricingsettings"),
        _model("Users", "manage_accounts", "auth.user"),
        _model("Roles", "badge", "auth.group"),
        _model("API tokens", "key", "pricing.apitoken"),
        _model("Webhooks", "webhook", "pricing.webhook"),
    ],
}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    groups = []
    for title, entries in GROUPS.items():
        allowed = (each for each in entries if not each.permission or request.user.has_perm(each.permission))
        items = [{"title": each.title, "icon": each.icon, "link": reverse(each.route)} for each in allowed]
        if items:
            groups.append({"title": title, "separator": bool(title), "items": items})
    return groups

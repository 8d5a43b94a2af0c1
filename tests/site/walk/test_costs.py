"""Every route as Sales, and as a role with every permission but that for costs: none tells a cost."""

import json
import re
from collections import Counter
from datetime import timedelta
from html import unescape
from typing import NamedTuple
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.contrib.auth.models import Permission, User
from django.urls import Resolver404, resolve, reverse
from django.utils import timezone

from pricing.exports.sheets.formats import FORMATS
from pricing.models import PriceList
from tests.api.calls import secret_for, user_in
from tests.site.walk.costed_shop import HIDDEN_LISTS, TELLS_A_COST, add_costs
from tests.site.walk.expectations import EXPECTED, NOBODY, SHOPPER, Case, call
from tests.site.walk.marked_shop import SKU, mark_shop
from tests.site.walk.test_walk import address_of, routes
from tests.site.walk.visitors import Visitor, readable

LINK = re.compile(r'<a\s[^>]*?\bhref="([^"]+)"')
LINKS_OF_A_KIND = 2
"""How many links to one route with the same parameters are followed. All are, to what can be hidden."""
MAY_BE_HIDDEN = ("pricelist", "rule", "constant", "changeset", "grid", "list-history")


def page(of=(), query="", data=None):
    return Case(NOBODY, of=of, query=query, data=data)


def trial(*steps):
    data = {"steps": json.dumps(steps).replace("{", "{{").replace("}", "}}"), "trial-sku": SKU}
    return page(data=data | {"trial-incoming": "1"})


BUYER = {"store": "b2b", "customer": "buyer-a", "explain": True, "lines": [{"sku": SKU, "quantity": "1"}]}
TEMPTING = {
    "admin:index": [page()],
    "admin:catalog_product_delete": [page("product")],
    "search": [page(query="q=plus")],
    "admin:catalog_product_prices": [page("product")],
    "admin:contracts_contract_change": [page("contract")],
    "admin:contracts_contract_history": [page("contract")],
    "admin:contracts_contract_export": [page(data={"format": "0", "resource": "0"})],
    "admin:pricing_changeset_changelist": [page()],
    "admin:pricing_changeset_change": [page("draft"), page("copy")],
    "admin:pricing_constant_changelist": [page()],
    "admin:pricing_rule_changelist": [page()],
    "admin:pricing_offer_changelist": [page(query="sku={sku}"), page(query="list=standard&sku={sku}")],
    "pricing:bulk": [page(query="list=standard&sku={sku}")],
    "pricing:export": [page(query="sku={sku}"), page(query="list=standard&format=xlsx&layout=wide")],
    "pricing:export-effect": [page("draft", f"table={table}&format=xlsx") for table in ("moves", "accounts")],
    "pricing:findings": [page(query="q={sku}"), page(query="q={sku}&format=csv")],
    "pricing:fix-gap": [
        page(query=f"{where}sku={{sku}}&min=100&max=199") for where in ("", "list=standard&")
    ],
    "pricing:grid": [page("pricelist", "q={sku}")],
    "pricing:list-history": [page("pricelist", "q={sku}")],
    "pricing:product-history": [page("product"), page("product", "list=standard")],
    "pricing:rule-review": [
        trial({"do": "get_price", "list": "former"}),
        trial({"do": "nest", "rule": "markup"}),
        trial({"do": "calculate", "formula": "const('factor')"}),
    ],
    "pricing:search-codes": [page(query="kind=rule&q=plus")],
    "preview:product": [
        page("product", f"{SHOPPER}{more}") for more in ("", "&currency=EUR", "&list=standard")
    ],
    "preview:sheet": [page(query="list=standard")],
    "api:quote": [call("POST", NOBODY, data=BUYER)],
    "api:get_impact": [call("GET", NOBODY, "draft")],
    "api:list_findings": [call("GET", NOBODY, query="sku={sku}")],
    "api:list_offers": [call("GET", NOBODY, query="sku={sku}")],
    "api:list_prices": [call("GET", NOBODY, query="sku={sku}")],
    "api:search_prices": [call("POST", NOBODY, data={"products": [{"sku": SKU}]})],
}
"""Beside each route's own cases, those that are sure to show a cost to someone who may see it."""


class Call(NamedTuple):
    route: str
    method: str
    url: str
    data: str
    """As JSON."""
    is_api: bool = False


class CostWalk:
    """Makes each call as it is stated, and again with each hidden thing in place of the one that it names."""

    def __init__(self, ids, hidden_ids):
        lists = PriceList.objects.filter(code__in=HIDDEN_LISTS)
        ids = {"copy": hidden_ids["copy"]} | ids
        self.aims = [(ids, "standard"), *((ids | hidden_ids | {"pricelist": e.pk}, e.code) for e in lists)]
        self.faults, self.telling, self.opened, self.links = set(), set(), set(), {}

    def calls(self, table):
        found = (
            call
            for route in sorted(set(routes()) & table.keys())
            for case in table[route]
            if "{markup}" not in case.query  # Such a search finds nothing.
            for ids, code in self.aims
            for call in self._calls(route, case, ids, code)
        )
        return list(dict.fromkeys(found))

    def _calls(self, route, case, ids, code):
        url = address_of(route, case, ids).replace("list=standard", f"list={code}")
        if case.method:
            yield Call(
                route, case.method, url, json.dumps(case.data).replace('"standard"', f'"{code}"'), True
            )
            return
        yield Call(route, "GET", url, "null")
        if case.data:
            yield Call(
                route, "POST", url, json.dumps({k: text.format(**ids) for k, text in case.data.items()})
            )

    def make(self, calls, visitor):
        for each in calls:
            as_json = {"content_type": "application/json"} if each.is_api and each.method != "GET" else {}
            visit = visitor.send(each.method, each.url, json.loads(each.data), follow=True, **as_json)
            self._note(each, visit)

    def follow_links(self, visitor):
        """Open what the pages link to, and what those link to in turn."""
        followed, kinds = set(), Counter()
        while waiting := sorted(self.links.keys() - followed):
            for url in waiting:
                followed.add(url)
                route, kind = _kind_of(url)
                kinds[kind] += 1
                if route and route != "admin:logout" and kinds[kind] <= LINKS_OF_A_KIND:
                    visit = visitor.send("GET", url, follow=True)
                    self._note(Call(route, "GET", url, "null"), visit)
                    if visit.refused or "doesn’t exist" in visit.text:
                        self.faults.add(f"{self.links[url]} links to {url}, which gives {visit.status}")

    def _note(self, call, visit):
        if found := TELLS_A_COST.search(visit.text):
            self.telling.add(call.route)
            around = " ".join(visit.text[max(found.start() - 60, 0) : found.end() + 20].split())
            self.faults.add(f"{call.method} {call.url} tells a cost: {around}")
        if visit.status >= 500:
            self.faults.add(f"{call.method} {call.url} fails with {visit.status}")
        if not visit.refused:
            self.opened.add(call.route)
        if visit.is_html and not visit.refused:
            for href in LINK.findall(visit.text):
                self.links.setdefault(urljoin(visit.url, unescape(href)).partition("#")[0], visit.url)

    def finish(self):
        if self.faults:
            pytest.fail("\n".join(sorted(self.faults)))


def _kind_of(url):
    """A link's route, and what it shares with those that lead to the same page of another record."""
    parts = urlsplit(url)
    try:
        route = "" if parts.netloc else resolve(parts.path).view_name
    except Resolver404:
        route = ""
    query = dict(parse_qsl(parts.query))
    path = parts.path if any(word in route for word in MAY_BE_HIDDEN) else ""
    hidden_list = query.get("list") if query.get("list") in HIDDEN_LISTS else ""
    return route, (route, path, hidden_list, *sorted(query.keys() & {"list", "draft", "format"}))


def made_files(client):
    """Account A's price sheet in each format, and its notice of the end of its rule, as text, by name."""
    sheet = {"store": "b2b", "skip_errors": "on"}
    days = [timezone.localdate() + timedelta(days=days) for days in (1, 11)]
    forms = [
        *(("price-sheet", sheet | {"format": name}) for name in FORMATS),
        ("notices", {"old_at": days[0], "at": days[1], "accounts": "account-a"}),
    ]
    for route, fields in forms:
        url = reverse(f"pricing:{route}", query={"audience": "account:account-a"})
        made = resolve(client.post(url, fields).url).kwargs
        yield (
            fields.get("format", route),
            readable(client.get(reverse("pricing:download-file", kwargs=made)).getvalue()),
        )


@pytest.fixture
def owner(make_staff):
    """Has every permission, and the uploads, jobs and downloads of the shop."""
    user = make_staff("owner")
    user.user_permissions.set(Permission.objects.all())
    return user


@pytest.fixture
def walk(owner):
    secret_for(owner)
    ids = mark_shop(owner)
    return CostWalk(ids, add_costs(owner, ids))


def test_each_tempting_case_shows_a_cost_to_someone_who_may_see_costs(walk, owner):
    walk.make(walk.calls(TEMPTING), Visitor(owner, audits=False))
    assert TEMPTING.keys() - walk.telling == set()


def test_no_route_tells_a_cost_to_a_role_with_every_other_permission(walk, owner):
    owner.user_permissions.remove(Permission.objects.get(codename="view_cost"))
    visitor = Visitor(User.objects.get(pk=owner.pk), audits=False)
    walk.make(dict.fromkeys([*walk.calls(EXPECTED), *walk.calls(TEMPTING)]), visitor)
    walk.finish()
    assert {"pricing:grid", "pricing:bulk", "pricing:upload-detail", "api:get_impact"} <= walk.opened


def test_no_route_tells_sales_a_cost_and_no_link_leads_them_to_a_refusal(walk):
    visitor = Visitor(user_in("Sales"), audits=False)
    walk.make(dict.fromkeys([*walk.calls(EXPECTED), *walk.calls(TEMPTING)]), visitor)
    walk.follow_links(visitor)
    files = dict(made_files(visitor.client))
    assert [name for name, text in files.items() if TELLS_A_COST.search(text)] == []
    assert {name for name, text in files.items() if "758.5" in text} >= {"xlsx", "csv", "json", "notices"}
    walk.finish()
    assert {
        *("admin:contracts_account_change", "pricing:deal", "pricing:party-prices", "pricing:price-sheet"),
        *("preview:product", "preview:sheet", "api:price_sheet"),
    } <= walk.opened

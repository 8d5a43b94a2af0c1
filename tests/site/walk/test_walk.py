"""Every route, as a stranger, as staff with no role, and in each role."""

from urllib.parse import quote, urljoin, urlsplit

import pytest
from django.http import HttpResponse
from django.urls import get_resolver, path, resolve, reverse

from contracts.models import Market
from tests.api.calls import user_in
from tests.site.walk.expectations import EXPECTED, READERS, STAFF, STATED, Case
from tests.site.walk.marked_shop import CONFIDENTIAL, MARKUP, SKU, mark_shop
from tests.site.walk.pages import Page
from tests.site.walk.visitors import Visitor

MOST_QUERIES = 40
ADMIN_FALLBACKS = ("django.contrib.admin.sites.catch_all_view", "django.views.generic.base.RedirectView")
"""The admin's nameless routes, which only redirect to a named one or give a 404."""


def routes(patterns=None, namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(each, "url_patterns"):
            yield from routes(each.url_patterns, f"{each.namespace}:" if each.namespace else namespace)
        elif (
            each.name
            or namespace != "admin:"
            or each.lookup_str.replace("AdminSite.", "") not in ADMIN_FALLBACKS
        ):
            yield f"{namespace}{each.name or each.pattern}"


def test_every_route_has_a_stated_expectation():
    assert set(routes()) - set(EXPECTED) == set()
    assert set(STATED) - set(routes()) == set()


def address_of(name, case, ids):
    if name == "api-unknown":
        return "/api/v1/unknown"
    arguments = [ids[case.of]] if isinstance(case.of, str) else case.of
    query = case.query.format(**ids, sku=quote(SKU), markup=quote(MARKUP))
    return reverse(name, args=arguments) + (f"?{query}" if query else "")


class Walk:
    def __init__(self, visitors, ids):
        self.visitors, self.ids = visitors, ids
        self.faults, self.written_through = set(), set()

    def try_case(self, name, case):
        url, forms = address_of(name, case, self.ids), {}
        for who in self.visitors:
            if case.method:
                body = {"content_type": "application/json"} if case.method != "GET" else {}
                visits = [self.send(who, case.method, url, case.writers, case.data, **body)]
            else:
                data = {field: text.format(**self.ids) for field, text in (case.data or {}).items()}
                visits = [self.send(who, "GET", url, ())]
                if case.data or who not in case.writers or visits[0].refused:
                    visits.append(self.send(who, "POST", url, case.writers, data))
            admitted = not all(visit.refused for visit in visits)
            if admitted != (who in case.admitted):
                statuses = [visit.status for visit in visits]
                self.faults.add(f"{url}: {who} is {'let in' if admitted else 'refused'} {statuses}")
            if who in ("merchandiser", "administrator") and visits[0].is_html and not visits[0].refused:
                for action, fields in Page(visits[0].text).submissions():
                    forms.setdefault((urljoin(url, action), str(fields)), (who, fields))
        for (target, _), (shown_to, fields) in forms.items():
            self.replay(target, shown_to, fields)

    def replay(self, url, shown_to, fields):
        """A form as it was filled in for someone, sent by all who must not write through it."""
        route = resolve(urlsplit(url).path).view_name
        writers = frozenset().union(*(case.writers for case in EXPECTED.get(route, ())))
        if "price" in fields:  # Saving an offer as it is writes nothing.
            fields = fields | {"price": ["123"]}
        if route == "pricing:deal":  # Nor does saving a deal, whose rows a script fills in.
            fields = fields | {"discounts": ['[{"target": "Everything", "percent": "1"}]']}
        if writers:
            for who in {shown_to, *self.visitors.keys() - writers}:
                self.send(who, "POST", url, writers, fields)

    def send(self, who, method, url, writers, data=None, **options):
        visit = self.visitors[who].send(method, url, data, **options)
        injected = Page(visit.text).injected if visit.is_html and "x-markup" in visit.text else []
        faults = {
            f"fails with {visit.status}": visit.status >= 500,
            f"lets {who} write: {visit.writes[:1]}": visit.writes and who not in writers,
            f"changes {visit.unrecorded} with no change set": visit.unrecorded,
            f"shows {who} what is confidential": CONFIDENTIAL in visit.text and who not in READERS,
            f"takes {visit.queries} queries": method == "GET" and visit.queries > MOST_QUERIES,
            f"has live markup: {injected[:1]}": injected,
        }
        self.faults.update(f"{url}: {method} {fault}" for fault, found in faults.items() if found)
        if visit.writes:
            self.written_through.add(resolve(urlsplit(url).path).view_name)
        return visit


@pytest.fixture
def walk(make_staff):
    users = {role.lower(): user_in(role) for role in ("Viewer", "Merchandiser", "Approver", "Administrator")}
    users["no-role"] = make_staff("no-role")
    visitors = {who: Visitor(user) for who, user in users.items()}
    visitors |= {"stranger": Visitor(token=False), "quote-only": Visitor()}
    ids = mark_shop(users["merchandiser"])
    for who in STAFF:
        visitors[who].client.post(reverse("preview:add-to-cart"), {"sku": SKU, "quantity": "150"})
    return Walk(visitors, ids)


AREAS = ("admin:catalog", "admin:contracts", "admin:pricing", "pricing:", "preview:", "")


@pytest.mark.parametrize("area", AREAS, ids=lambda area: area or "the rest")
def test_each_route_admits_just_whom_it_should_keeps_text_as_text_and_takes_few_queries(walk, area):
    names = {name for name in routes() if next(filter(name.startswith, AREAS)) == area}
    for name in sorted(names & EXPECTED.keys()):
        for case in EXPECTED[name]:
            walk.try_case(name, case)
    if walk.faults:
        pytest.fail("\n".join(sorted(walk.faults)))
    # Where some may look but not write, their failing to write proves nothing unless a writer succeeds.
    guarded = {
        n for n in names for case in EXPECTED.get(n, ()) if case.writers and case.admitted > case.writers
    }
    assert {name for name in guarded - walk.written_through if not name.endswith("_changelist")} == set()


def careless(request):
    for number in range(MOST_QUERIES + 1):
        Market.objects.create(code=number)
    return HttpResponse(f"<p>{CONFIDENTIAL}{MARKUP}</p>")


urlpatterns = [path("careless/", careless, name="careless")]


@pytest.mark.urls(__name__)
def test_the_walk_notices_each_kind_of_fault(db):
    walk = Walk({"stranger": Visitor(token=False)}, {})
    walk.try_case("careless", Case(READERS))
    for fault in ("is let in", "lets stranger write", "confidential", "takes 41 queries", "live markup"):
        assert fault in str(walk.faults)
    assert "/careless/: GET changes ['Market'] with no change set" in walk.faults

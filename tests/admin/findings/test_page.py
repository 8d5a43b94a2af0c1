import csv
import io

import pytest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import strip_tags
from openpyxl import load_workbook

from catalog.models import Product
from pricing.models import Finding
from pricing.services.health import rechecks
from pricing.services.health.checking import refresh_findings
from tests.api.calls import user_in
from tests.shop import load, offers, one_list

URL = "/admin/pricing/findings/"


@pytest.fixture
def faulty_shop(db):
    """A shop with a finding of every kind."""
    steps = [
        {"do": "get_combined"},
        {"do": "get_price", "list": "l"},
        {"do": "calculate", "formula": "price + list('fee')"},
    ]
    listed = offers("1-99:599", "200:499") + offers("1:5", "1:6", sku="Q") + offers("1-9:5", "10:6", sku="R")
    load(
        settings={"cost_list": "costs"},
        categories=[{"code": "tools"}],
        products=[{"sku": "P", "name": "=1+1 <b>", "category": "tools"}, *({"sku": sku} for sku in "QRS")],
        accounts=[{"code": "acme"}],
        stores=[{"code": "us", "default_contract": "default", "tier_display": "first_list"}],
        price_lists=[
            {"code": "l", "offers": listed},
            {"code": "fee", "offers": offers("0:0") + offers("1:2", "5:1", sku="Q") + offers("0:0", sku="R")},
            {"code": "costs", "offers": offers("1:100", sku="R")},
        ],
        rules=[{"code": "r", "steps": steps}],
        contracts=[
            {"code": "default", "rules": [{"rule": "r"}]},
            {
                "code": "late",
                "accounts": ["acme"],
                "from": "2090-01-01",
                "rules": [{"rule": "r", "until": "2090-06-30"}],
            },
        ],
    )
    refresh_findings(now=timezone.now())


def shown(client, **filters):
    return [row.finding for row in client.get(URL, filters).context["rows"]]


def test_errors_come_first_and_every_finding_links_to_its_fix_and_its_shopper(
    faulty_shop, admin_client, django_assert_max_num_queries
):
    rows = admin_client.get(URL).context["rows"]
    assert len({row.finding.kind for row in rows}) == 9
    assert [row.finding.severity for row in rows] == sorted(row.finding.severity for row in rows)
    for row in rows:
        with django_assert_max_num_queries(40):
            fix = admin_client.get(row.fix.url)
        assert fix.status_code == 200, row.fix
        if row.finding.kind in ("gap", "unpriced"):
            assert fix.context["options"], row.fix
        if not row.finding.rule:
            preview = admin_client.get(row.preview)
            assert preview.status_code == 200, row.preview
            assert row.finding.kind != "gap" or "100–199: no price" in strip_tags(preview.text)


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"kind": "overlap"}, {"overlap"}),
        ({"severity": "error"}, {"gap", "unpriced", "rule_gap"}),
        ({"list": "l"}, {"gap", "overlap", "never_used", "price_rises"}),
        ({"store": "us", "q": "R"}, {"price_rises", "below_cost"}),
        ({"category": "tools"}, {"gap"}),
        ({"contract": "late", "at": "2091-01-01"}, {"rule_gap"}),
        ({"list": "gone"}, set()),
    ],
)
def test_filters(faulty_shop, admin_client, filters, expected):
    assert {finding.kind for finding in shown(admin_client, **filters)} == expected


@pytest.mark.parametrize("bad", [{"at": "soon"}, {"kind": "x"}, {"q": "\0"}, {"sku": "\0"}])
def test_a_bad_filter_is_marked_and_neither_shows_nor_exports_everything(faulty_shop, admin_client, bad):
    response = admin_client.get(URL, {**bad, "format": "csv"})
    assert 'role="alert"' in response.text
    assert response.context["rows"] == []


def test_a_page_takes_the_same_few_queries_however_many_there_are(
    faulty_shop, admin_client, django_assert_max_num_queries
):
    like = Finding.objects.filter(kind="gap", severity="error").values().first() | {"id": None}
    Finding.objects.bulk_create(Finding(**like) for _ in range(200))
    with django_assert_max_num_queries(14):
        response = admin_client.get(URL, {"page": 2})
    assert len(response.context["rows"]) == 50
    assert "=1+1 &lt;b&gt;" in response.text


def test_the_export_holds_the_filtered_rows_and_text_stays_text(faulty_shop, admin_client):
    def export(ending, **filters):
        return b"".join(admin_client.get(URL, {"format": ending, **filters}).streaming_content)

    [row] = csv.DictReader(io.StringIO(export("csv", kind="gap", list="l").decode("utf-8-sig")))
    assert (row["sku"], row["name"], row["min_quantity"], row["max_quantity"]) == (
        "P",
        "'=1+1 <b>",
        "100",
        "199",
    )
    sheet = load_workbook(io.BytesIO(export("xlsx", kind="gap", contract="late"))).active
    assert [f"{cell.value:%Y-%m-%d}" for cell in sheet[2][2:4]] == ["2090-01-01", "2090-06-30"]
    assert (sheet["F2"].value, sheet["F2"].data_type) == ("=1+1 <b>", "s")


def test_stale_findings_say_so_until_they_are_checked(db, admin_client):
    one_list("1-99:599", "200:499")
    assert "may be out of date" in admin_client.get(URL).text
    response = admin_client.post(reverse("pricing:check-findings"), {"next": f"{URL}?store=us"}, follow=True)
    assert "The findings are up to date." in response.text
    assert [row.finding.message for row in response.context["rows"]] == ["No price for 100–199."]


def test_a_large_shop_is_left_to_the_worker(db, admin_client):
    one_list("1:5")
    Product.objects.bulk_create(Product(sku=f"S{number}") for number in range(rechecks.MOST_TABLES))
    response = admin_client.post(reverse("pricing:check-findings"), follow=True)
    assert "will be checked in the background" in response.text
    assert "may be out of date" in response.text


def test_permissions(faulty_shop, client, make_staff):
    client.force_login(make_staff("nobody"))
    assert client.get(URL).status_code == client.get(URL, {"format": "csv"}).status_code == 403
    client.force_login(user_in("Viewer"))
    text = client.get(URL).text
    assert "No price for 100–199." in text
    assert "fix-gap" not in text
    assert client.post(reverse("pricing:check-findings")).status_code == 403

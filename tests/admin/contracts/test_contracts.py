import pytest

from contracts.dates import show_period
from contracts.models import Account, Contract, Store
from pricing.models import ContractRule, Rule
from tests.catalog.screens import address, edit, export, upload
from tests.shop import load, offers, price


@pytest.fixture(autouse=True)
def rules(db):
    get = {"do": "get_price", "list": "l"}
    less = {"do": "adjust", "percent": "-10"}
    load(
        products=[{"sku": "P"}],
        price_lists=[{"code": "l", "offers": offers("1:10")}],
        rules=[
            {"code": "list", "steps": [get]},
            {"code": "less", "steps": [get, less]},
            {"code": "part", "steps": [less]},
        ],
        stores=[{"code": "us", "default_contract": "c"}],
        contracts=[{"code": "c", "rules": [{"rule": "list", "until": "2030-06-30"}]}],
    )
    return dict(Rule.objects.values_list("code", "pk"))


def page_of(client, model, code):
    return client.get(address(model, "change", model.objects.get(code=code).pk))


def in_force(page):
    (drawing,) = page.context["drawings"]
    return [(show_period(bar.period), bar.rule, bar.source and bar.source.code) for bar in drawing.in_force]


def add_rule(client, rule, start):
    row = {"dated_rules-TOTAL_FORMS": 2, "dated_rules-1-rule": rule, "dated_rules-1-valid_from": start}
    return edit(client, Contract.objects.get(), row)


def test_a_rule_may_start_the_day_after_another_ends(admin_client, rules):
    assert add_rule(admin_client, rules["less"], "2030-07-01").status_code == 302
    assert [price(at="2030-06-30T23:59"), price(at="2030-07-01")] == ["10.00", "9.00"]


@pytest.mark.parametrize(
    ("rule", "start", "cause"),
    [
        ("less", "2030-06-30", "overlap"),
        ("part", "2031-01-01", "needs an incoming price"),
        ("less", "2030-13-01", "not a date"),
        ("less", "1 Smarch 2030", "not a date"),
    ],
)
def test_a_rule_that_cannot_hold_is_refused_by_form_and_by_file(admin_client, rules, rule, start, cause):
    assert cause in add_rule(admin_client, rules[rule], start).text
    file = f"code,rules\nc,list until 2030-06-30; {rule} from {start}\n"
    assert cause in upload(admin_client, Contract, file)[0][2]
    assert ContractRule.objects.count() == 1


def test_a_file_gives_a_contract_its_rules(admin_client):
    cell = "less from 2030-02-01 until 2030-02-28; list from 2030-03-01"
    upload(admin_client, Contract, "code,rules\nc," + cell.replace(" until ", "\xa0Until  "))
    assert [price(at=f"2030-0{month}-28") for month in (1, 2, 3)] == ["no_active_rule", "9.00", "10.00"]
    assert cell in export(admin_client, Contract).decode()


def test_the_timeline_shows_what_is_own_inherited_and_uncovered(admin_client):
    own = [{"rule": "less", "from": "2030-03-01", "until": "2030-03-31"}]
    load(contracts=[{"code": "heir", "base": "c", "from": "2030-01-01", "rules": own}])
    page = page_of(admin_client, Contract, "heir")
    assert in_force(page) == [
        ("from 1 Jan 2030 until 28 Feb 2030", "list", "c"),
        ("from 1 Mar 2030 until 31 Mar 2030", "less", None),
        ("from 1 Apr 2030 until 30 Jun 2030", "list", "c"),
        ("from 1 Jul 2030", None, None),
    ]
    assert page.text.count("No rule: no prices") == 1


def test_a_default_contract_inherits_from_the_asset_store(admin_client):
    load(stores=[{"code": "ca", "asset_store": "us", "default_contract": "ca"}], contracts=[{"code": "ca"}])
    assert in_force(page_of(admin_client, Contract, "ca"))[0] == ("until 30 Jun 2030", "list", "c")


def test_the_preview_link_opens_as_someone_entitled_on_a_day_it_runs(admin_client):
    load(
        accounts=[{"code": "a"}],
        contracts=[{"code": "own", "base": "c", "accounts": ["a"], "from": "2099-01-01"}],
    )
    url = page_of(admin_client, Contract, "own").context["preview_url"]
    assert url == "/preview/?store=us&audience=account%3Aa&contract=own&at=2099-01-01"


def test_many_dated_rules_cost_no_more_queries(admin_client, django_assert_max_num_queries):
    years = [
        {"rule": "list", "from": f"{year}-01-01", "until": f"{year}-12-31"} for year in range(2030, 2070)
    ]
    everything = {"categories": ["k"], "skus": ["P"]}
    sets = {"accounts": ["a"], "groups": ["g"], "include": everything, "exclude": everything}
    load(
        categories=[{"code": "k"}],
        accounts=[{"code": "a"}],
        groups=[{"code": "g"}],
        contracts=[{"code": "own", "base": "c", "store": "us", "rules": years, **sets}],
    )
    with django_assert_max_num_queries(40):
        page_of(admin_client, Contract, "own")


def test_a_store_draws_its_contracts_under_their_bases(admin_client):
    load(
        accounts=[{"code": code} for code in "abcde"],
        stores=[{"code": "ca", "asset_store": "us", "default_contract": "ca"}],
        contracts=[
            {"code": "ca", "store": "ca"},
            {"code": "base", "store": "us"},
            {"code": "heir", "store": "ca", "base": "base", "accounts": list("abcde")},
            {"code": "elsewhere", "store": "us", "base": "base"},
        ],
    )
    page = page_of(admin_client, Store, "ca")
    drawn = [(each.contract.code, each.depth) for each in page.context["tree"].branches]
    assert drawn == [("c", 0), ("ca", 1), ("base", 0), ("heir", 1)]
    assert "For a, b, c and 2 more" in page.text


def test_a_store_with_thousands_of_contracts_draws_a_few(admin_client, django_assert_max_num_queries):
    base = Contract.objects.create(code="z-base")
    heirs = Contract.objects.bulk_create(Contract(code=f"h{n}", base=base) for n in range(2000))
    Account.objects.create(code="a").contracts.set(heirs)
    with django_assert_max_num_queries(40):
        page = page_of(admin_client, Store, "us")
    assert len(page.context["tree"].branches) == 60
    assert "1,942 more inherit from it" in page.text

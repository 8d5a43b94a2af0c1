import pytest

from catalog.models import Category, Product
from contracts.models import Account, Contract, Customer
from pricing.imports.records.kinds import SheetKind
from pricing.models import Rate
from tests.catalog.screens import address, export, preview, upload
from tests.shop import load
from tests.uploads import press, status

pytestmark = pytest.mark.django_db
MODELS = [Product, Category, Account, Customer, Contract, Rate]


@pytest.mark.parametrize("model", MODELS)
def test_importing_needs_the_right_to_add_and_to_change_and_exporting_to_view(client, make_staff, model):
    def answers(*actions):
        options = model._meta
        rights = [f"{options.app_label}.{action}_{options.model_name}" for action in actions]
        client.force_login(make_staff("-".join(["staff", *actions]), *rights))
        pages = [address(model, page) for page in ("import", "process_import", "export")]
        return [client.post(page, follow=True).status_code for page in pages]

    assert answers() == [403, 403, 403]
    assert answers("view") == [403, 403, 200]
    assert answers("view", "change") == answers("view", "add") == [403, 403, 200]
    assert answers("add", "change") == [200, 200, 403]


def test_exporting_then_importing_changes_nothing(admin_client, sample_shop):
    for model in MODELS:
        for kind in ("csv", "xlsx"):
            unchanged = f"0 added, 0 changed, {model.objects.count()} unchanged."
            assert upload(admin_client, model, export(admin_client, model, kind)) == unchanged


def test_an_export_follows_the_search(admin_client):
    load(products=[{"sku": "A", "name": "Bolt", "increment": "20"}, {"sku": "B", "name": "Nut"}])
    assert export(admin_client, Product, query="?q=bolt").decode("utf-8-sig").splitlines() == [
        "sku,name,category,parent,unit,other_units,min_order,increment,unit_sizes,price_per,pool",
        "A,Bolt,,,,,,20,,,",
    ]
    assert admin_client.get(address(Product, "export") + "?nothing=1").url == address(Product, "changelist")


def test_a_preview_shows_old_and_new_and_saves_nothing(admin_client):
    load(products=[{"sku": "A", "name": "Old"}])
    page = preview(admin_client, Product, "sku,name,parent\nA,<b>New</b>,B\nB,,\n").text
    assert ("Old" in page, "&lt;b&gt;New&lt;/b&gt;" in page, "<b>New" in page) == (True, True, False)
    assert list(Product.objects.values_list("name")) == [("Old",)]


def test_a_file_that_has_gone_bad_since_its_preview_saves_nothing(admin_client):
    load(categories=[{"code": "c"}])
    previewed = preview(admin_client, Product, "sku,category\nA,\nB,c\n")
    Category.objects.all().delete()
    assert status(press(admin_client, previewed, "confirm")) == "failed"
    assert not Product.objects.exists()


def test_confirming_twice_imports_once(admin_client):
    previewed = preview(admin_client, Product, "sku\nA\n")
    for _ in range(2):
        assert "1 product added" in press(admin_client, previewed, "confirm").text
    assert Product.objects.count() == 1


def test_a_file_past_the_limit_is_refused(admin_client, monkeypatch):
    monkeypatch.setattr(SheetKind, "most_rows", 1)
    assert "past the limit of 1 rows" in upload(admin_client, Product, "sku\nA\nB\n")[0][2]

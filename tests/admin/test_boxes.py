"""Every box takes what the pages print: a name for a code, “4%”, and “10 Jan 2028”.

The first three tests find the boxes by walking all the site's forms, so a new one is tried too.
"""

import re
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pytest
from django import forms
from django.contrib import admin
from django.urls import reverse

from catalog.fields import PercentField
from contracts.dates import read_moment, show_moment
from contracts.fields import MomentFormField
from pricing.admin.named import ManyNamedField, NamedField
from pricing.admin.pickers import Picker
from pricing.admin.promotions.forms import PromotionForm
from pricing.admin.rules.forms import StepsField
from pricing.models import PriceList
from pricing.services.data.codes import MODELS
from tests.admin.reading import words
from tests.shop import entered, load, offers, one_list

pytestmark = pytest.mark.django_db
ROOT = Path(__file__).parents[2]
DATE = re.compile(r"\b(date|day|from|until|at|start|end|effective|since|expires)\b")
PERCENT = re.compile(r"%|\b(percent|percentage|margin|markup|discount)\b")
CODE = re.compile(rf"\b({'|'.join(MODELS)}|sku|unit|audience)s?$")
OTHERWISE = {
    "GapForm.sku": "It is read from an address, and is no box.",
    "OfferForm.audience": "Its kind is another box's; test_an_offer_takes_names tries it.",
    "OptionsForm.list_code": "It may be new; test_start.py tries it.",
    "PromotionForm.percent": "It refuses a minus; test_a_promotion_takes_a_percentage tries it.",
    "SheetForm.group": "It is another system's.",
}


def descendants(base):
    for child in base.__subclasses__():
        yield child
        yield from descendants(child)


@pytest.fixture
def boxes(admin_client, admin_user, rf):
    """The text boxes of our forms, the admin's and the filters, as (form.name, words for it, field)."""
    import_module("pricing_site.urls")
    ours = [
        each
        for each in descendants(forms.BaseForm)
        if each.__module__.startswith(("catalog", "contracts", "pricing"))
    ]
    found = [(each, getattr(each, "declared_fields", {})) for each in ours]
    request = rf.get("/")
    request.user = admin_user
    for page in admin.site._registry.values():
        if page.model._meta.model_name not in ("offer", "changeset"):  # Their pages are not model forms.
            inlines = (inline.get_formset(request).form for inline in page.get_inline_instances(request))
            found += [(form, form.base_fields) for form in (page.get_form(request), *inlines)]
    listing, findings = (
        admin_client.get(reverse(route)).context
        for route in ("admin:pricing_offer_changelist", "pricing:findings")
    )
    found += [(type(form), form.fields) for form in (listing["form"], findings["fields"][0].form)]
    typed = forms.TextInput | forms.NumberInput | forms.Textarea | forms.SplitDateTimeWidget
    return [
        (f"{form.__name__}.{name}", [name.replace("_", " "), str(field.label or "").lower()], field)
        for form, fields in found
        for name, field in fields.items()
        if isinstance(field.widget, typed)
        and name != "q"
        and not any(f"{each.__name__}.{name}" in OTHERWISE for each in form.__mro__)
    ]


def read(field, text):
    try:
        return field.clean(text)
    except forms.ValidationError as error:
        return error.messages


def test_every_date_box_takes_dates_and_times_as_pages_print_them(boxes):
    dates = {
        name: field
        for name, called, field in boxes
        if isinstance(
            field, MomentFormField | forms.DateField | forms.DateTimeField | forms.SplitDateTimeField
        )
        or DATE.search(called[0])
    }
    assert {"BulkForm.effective", "RateForm.valid_from", "FindingFilterForm.at"} <= dates.keys()
    for name, field in dates.items():
        end = getattr(field, "end", False)
        for moment in (read_moment("2028-01-10", end=end), read_moment("2028-01-10T14:30")):
            assert read(field, show_moment(moment, end=end)) == moment, name
    pages = (ROOT / "templates").rglob("*.html")
    assert [page.name for page in pages if re.search(r"""type=["']date""", page.read_text())] == []


def test_every_percentage_box_takes_the_signs(boxes):
    percents = {name: field for name, called, field in boxes if any(map(PERCENT.search, called))}
    assert {"BulkForm.percent", "ReportForm.under", "PricingSettingsForm.min_margin"} <= percents.keys()
    for name, field in percents.items():
        assert [read(field, text) for text in ("4", "4%", "+4 %", "−4%")] == [4, 4, 4, -4], name


def test_every_box_for_a_code_takes_a_name(boxes):
    wanting = {
        name: field
        for name, called, field in boxes
        if (isinstance(field.widget, Picker) or CODE.search(called[0])) and name != "ProductForm.sku"
    }
    assert {"GridFilterForm.category", "OfferFilterForm.list", "TrialForm.account"} <= wanting.keys()
    assert [
        name for name, field in wanting.items() if not isinstance(field, NamedField | ManyNamedField)
    ] == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("10 january 2028", "2028-01-10"),
        ("10\xa0Jan 2028, 2:30 pm", "2028-01-10T14:30"),
        ("30.6.2030", "2030-06-30"),
        ("1/2/2030", "could be read in two ways"),
        ("31 Feb 2030", "is not a date"),
        ("10 Jan", "is not a date"),
    ],
)
def test_a_date_is_read_or_refused_and_never_guessed(text, expected):
    found = read(MomentFormField(), text)
    assert expected in found[0] if isinstance(found, list) else found == read_moment(expected)


def test_a_percentage_is_read_or_refused_and_never_guessed():
    assert read(PercentField(), "2,5 %") == Decimal("2.5")
    for text in ("1,250%", "4%%", "%", "--4", "$4", "NaN", "-inf"):
        assert read(PercentField(), text) == ["Enter a percentage such as 4% or 2.5%."]


def test_a_promotion_takes_a_percentage():
    said = [
        PromotionForm({"way": "percent", "percent": text}).errors.get("percent")
        for text in ("4%", "+4 %", "−4%")
    ]
    assert said == [None, None, ["Write the discount with no minus: 12% takes 12% off."]]


def test_a_rule_s_dates_are_stored_in_iso_form():
    steps = StepsField().clean('[{"when": {"from": "10 Jan 2028, 14:30", "until": "31 Jan 2028"}}]')
    assert steps == [{"when": {"from": "2028-01-10T14:30:00-05:00", "until": "2028-01-31"}}]


@pytest.fixture
def _named_shop():
    one_list("1:7", name="List price", product={"name": "Écrou"})
    twins = [{"code": code, "name": "Twin"} for code in ("t1", "t2")]
    load(
        categories=[{"code": "nuts", "name": "Nuts"}],
        products=[{"sku": "P", "category": "nuts"}],
        accounts=[{"code": "acme", "name": "Acme Ltd"}, *twins],
        price_lists=[{"code": "l", "offers": [*offers("1:7"), *offers("1:6", audience="account:acme")]}],
    )


@pytest.mark.usefixtures("_named_shop")
def test_filters_take_names_and_list_the_choices_for_one_that_means_several(admin_client):
    address = reverse("admin:pricing_offer_changelist")
    named = {"list": "list price", "category": "NUTS", "audience": "Acme Ltd"}
    page = admin_client.get(address, named)
    assert page.context["filters"] == {"list": "l", "category": "nuts", "audience": "account:acme"}
    grid = admin_client.get(reverse("pricing:grid", args=[PriceList.objects.get().pk]), named)
    assert grid.context["form"].offer_filters["audience"] == "account:acme"
    assert "“twin” could be any of account:t1, account:t2." in words(
        admin_client.get(address, {"audience": "twin"})
    )
    changes = admin_client.get(reverse("admin:pricing_changeset_changelist"), {"list": "List price"})
    assert changes.context["cl"].result_count == 2


@pytest.mark.usefixtures("_named_shop")
def test_an_offer_takes_names(admin_client):
    typed = {"list": "List price", "sku": "écrou", "audience_kind": "account", "audience": "Acme Ltd"}
    admin_client.post(
        reverse("admin:pricing_offer_add"), typed | {"price": "5.5", "currency": "USD", "min_quantity": "10"}
    )
    assert entered() == ["1:6", "1:7", "10:5.5"]


@pytest.mark.usefixtures("_named_shop")
def test_the_preview_s_bar_takes_a_name_and_a_printed_date(admin_client):
    page = admin_client.get(
        reverse("preview:home"), {"store": "us", "customer": "acme ltd", "at": "10 Jan 2128"}
    )
    assert "Account acme, 10 Jan 2128" in words(page)
    assert "$6.00" in page.text

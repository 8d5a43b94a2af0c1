"""“Select all” on more rows than a request may have fields, or a statement variables."""

import sqlite3

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, User
from django.db import connection
from django.urls import reverse

from catalog.models import Product
from contracts.models import Account, Contract, Customer
from pricing.admin.selection import LargeSelections, Selection
from pricing.models import ApiToken, ChangeSet, Job, Offer
from pricing.services.jobs.running import perform
from tests.site.walk.pages import Page

MOST_FIELDS, MOST_VARIABLES = 20, 999


@pytest.fixture(autouse=True)
def _low_limits(db, settings):
    """Django keeps its own statements to 999 variables, so with that limit a thousand rows are many."""
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = MOST_FIELDS
    if connection.vendor != "sqlite":
        yield
        return
    usual = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, MOST_VARIABLES)
    yield
    connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, usual)


def list_of(model, **query):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist", query=query)


def select_all(client, url, action="delete_selected"):
    """The address and the fields of the confirmation page's first button."""
    page = client.post(url, {"action": action, "select_across": "1", "index": "0", "_selected_action": "1"})
    forms = Page(page.text).forms.values()
    return next(
        (target or url, fields) for target, fields, _ in forms if {"post", "contract"} & fields.keys()
    )


def confirm(client, url, fields):
    assert client.post(url, fields).status_code == 302
    while job := Job.objects.filter(status=Job.Status.QUEUED).first():
        perform(job)


def fill(model, field, count):
    model.objects.bulk_create(model(**{field: f"old-{number}"}) for number in range(count))


@pytest.mark.parametrize(
    ("model", "field", "count", "summary"),
    [
        (Product, "sku", 1100, "1,100 products removed"),
        (Account, "code", 30, "30 accounts removed"),
        (Customer, "username", 30, "30 customers removed"),
        (Contract, "code", 30, "30 contracts removed"),
    ],
)
def test_just_the_confirmed_rows_go_in_one_change_set(admin_client, model, field, count, summary):
    fill(model, field, count)
    model.objects.create(**{field: "other"})
    url, fields = select_all(admin_client, list_of(model, q="old"))
    model.objects.create(**{field: "old-but-added-since"})
    confirm(admin_client, url, fields)
    assert set(model.objects.values_list(field, flat=True)) == {"other", "old-but-added-since"}
    assert [(each.status, each.summary) for each in ChangeSet.objects.all()] == [("applied", summary)]


@pytest.mark.parametrize(("model", "field"), [(User, "username"), (Group, "name")])
def test_users_and_roles_too(admin_client, model, field):
    fill(model, field, 30)
    confirm(admin_client, *select_all(admin_client, list_of(model, q="old-")))
    assert not model.objects.filter(**{f"{field}__startswith": "old-"}).exists()


def test_tokens_too(admin_client):
    ApiToken.objects.bulk_create(ApiToken(name="old", digest=number) for number in range(30))
    confirm(admin_client, *select_all(admin_client, list_of(ApiToken)))
    assert not ApiToken.objects.exists()


def test_every_list_with_actions_takes_large_selections():
    stock = [
        model
        for model, pages in admin.site._registry.items()
        if pages.actions is not None and not isinstance(pages, LargeSelections)
    ]
    assert stock == [Offer]  # Its pages are our own, and act on one page of ticked offers.


def test_a_selection_is_written_as_runs():
    assert Selection.of([7, 2, 1, 3, 9, 10]).pk == "1-3,7,9-10"


@pytest.mark.parametrize("ticked", ["", "1-", "x", "1,,2", "9" * 19])
def test_an_unreadable_selection_deletes_nothing(admin_client, ticked):
    fill(Product, "sku", 1)
    fields = {"action": "delete_selected", "post": "yes", "_selected_action": ticked}
    assert admin_client.post(list_of(Product), fields).status_code == 400
    assert Product.objects.count() == 1

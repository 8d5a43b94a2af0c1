"""Schemathesis, on our own OpenAPI schema."""

from functools import cache

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.db import connection, transaction
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from pricing.api.urls import api
from pricing.models import ChangeSet, Offer
from tests.api.calls import Caller, ok
from tests.api.test_imports import upload

EXAMPLES = 40
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
REAL = {"sku": "P", "list": "l", "store": "us", "unit": "each", "currency": "USD", "market": None}
OPERATIONS = [(path, method) for path, item in api.get_openapi_schema()["paths"].items() for method in item]


@cache
def served_schema():
    return schemathesis.openapi.from_wsgi("/api/v1/openapi.json", WSGIHandler())


@pytest.fixture
def schema(shop, monkeypatch):
    """As Django's test client does, keep the test's connection open between requests."""
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    return served_schema()


def with_real_codes(data):
    """Random codes are all unknown, and would never get past the first look-up."""
    if isinstance(data, list):
        return [with_real_codes(each) for each in data]
    if isinstance(data, dict):
        return {name: REAL[name] if name in REAL else with_real_codes(value) for name, value in data.items()}
    return data


@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_no_request_gets_a_server_error_or_an_answer_outside_the_schema(schema, admin_user, path, method):
    caller = Caller(admin_user)
    ids = {
        "imports": ok(upload(caller), 201)["id"],
        "offers": Offer.objects.first().pk,
        "change-sets": ChangeSet.objects.first().pk,
    }
    operation = schema[path][method]

    @settings(max_examples=8 if "{" in path else EXAMPLES, phases=[Phase.generate])
    @given(case=st.one_of(*(operation.as_strategy(mode) for mode in GenerationMode)), real=st.booleans())
    def send(case, real):
        if real:
            case.body, case.query = with_real_codes(case.body), with_real_codes(case.query)
            case.path_parameters = {"pk": ids.get(path.split("/")[3], 1)} if "{" in path else {}
        with transaction.atomic():
            case.call_and_validate(headers={"Authorization": f"Bearer {caller.secret}"}, checks=CHECKS)
            transaction.set_rollback(True)

    send()


RELEASED_SCHEMAS = """
ChangeSet Column ContractStory Edit Error Explanation Failure Finding FindingPage Found Import ImportForm
Job Kind Level LineRequest ListStory Mistake NewPrice Offer OfferStory OfferToSave OffersToDelete
OffersToSave Page_ChangeSet_ Page_Offer_ Page_Price_ Page_Problem_ Page_ProductEdits_ Price PriceSearch
Problem ProductEdits Products Quote QuoteLine QuoteRequest Range Reading Replacement Saved Severity Source
Status StepStory Terms TierRow UploadStatus Wanted Window Written
"""


def test_the_released_schemas_keep_their_names():
    schemas = api.get_openapi_schema(path_prefix="/api/v1/")["components"]["schemas"]
    assert set(RELEASED_SCHEMAS.split()) - set(schemas) == set()


def test_the_schema_is_built_once(client, monkeypatch):
    first = client.get("/api/v1/openapi.json").json()
    monkeypatch.delattr("pricing.api.urls.get_schema")

    assert client.get("/api/v1/openapi.json").json() == first

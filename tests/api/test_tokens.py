import re

import pytest
from django.contrib.auth.models import User
from django.core import serializers
from django.urls import reverse

from pricing.models import ApiToken
from tests.api.calls import ok, refusal, user_in

CART = {"lines": [{"sku": "P", "quantity": "1"}]}
ADD = "/admin/pricing/apitoken/add/"


def quote_with(client, header):
    return client.post("/api/v1/quotes", CART, "application/json", headers={"Authorization": header})


def test_a_token_is_shown_once_and_stored_hashed(shop, admin_client, client):
    page = admin_client.post(ADD, {"name": "Web shop"})
    [secret] = re.findall(r'value="(tb_[\w-]{43})"', page.text)
    assert "no-store" in page["Cache-Control"]
    assert ok(quote_with(client, f"Bearer {secret}"))["total"] == "599.00"
    assert secret[9:] not in serializers.serialize("json", ApiToken.objects.all())
    again = admin_client.get(reverse("admin:pricing_apitoken_change", args=[ApiToken.objects.get().pk]))
    assert secret[:9] in again.text
    assert secret not in again.text


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer tb_wrong", "Bearer é\0", "Basic YTpi"])
def test_neither_a_wrong_token_nor_a_session_is_let_in(storefront, admin_client, header):
    response = quote_with(admin_client, header)
    assert "Bearer TOKEN" in refusal(response, 401)
    assert response["WWW-Authenticate"] == "Bearer"


def test_a_revoked_token_is_dead(storefront, admin_client):
    ok(storefront.post("quotes", CART))
    action = {"action": "revoke_selected", "_selected_action": ApiToken.objects.get().pk}
    admin_client.post(reverse("admin:pricing_apitoken_changelist"), action)
    ok(storefront.post("quotes", CART), 401)


def test_a_token_follows_its_user(merchandiser):
    ok(merchandiser.get("offers"))
    merchandiser.user.groups.clear()
    assert "pricing.view_offer" in refusal(merchandiser.get("offers"), 403)
    User.objects.update(is_active=False)
    ok(merchandiser.post("quotes", CART), 401)
    merchandiser.user.delete()
    ok(merchandiser.post("quotes", CART), 401)


def test_nobody_makes_a_token_with_more_power_than_their_own(client, make_staff, admin_user):
    client.force_login(make_staff("issuer", "pricing.add_apitoken", "pricing.view_offer"))
    for stronger in (user_in("Viewer"), admin_user):
        assert "may do things that you may not" in client.post(ADD, {"name": "x", "user": stronger.pk}).text
    client.force_login(user_in("Administrator"))
    assert "may do things that you may not" in client.post(ADD, {"name": "x", "user": admin_user.pk}).text
    assert not ApiToken.objects.exists()
    client.post(ADD, {"name": "x", "user": User.objects.get(username="viewer").pk})
    assert ApiToken.objects.get().user.username == "viewer"


def test_a_token_cannot_be_given_another_user_later(storefront, admin_client, admin_user):
    change = reverse("admin:pricing_apitoken_change", args=[ApiToken.objects.get().pk])
    admin_client.post(change, {"name": "Renamed", "user": admin_user.pk})
    assert list(ApiToken.objects.values_list("name", "user")) == [("Renamed", None)]

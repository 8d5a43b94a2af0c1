from contracts.models import Account, Contract
from pricing.admin.pages import link, record_link
from pricing.models import ChangeSet, Offer
from pricing.services.changes.applying import apply
from pricing.services.changes.undo import undo
from tests.admin.deals.pages import DealPage
from tests.admin.reading import words
from tests.api.calls import user_in
from tests.asking import answer, anyway, is_question
from tests.catalog.screens import values_in
from tests.deals import day, give_deal, pays, tiers
from tests.shop import load, offers

DEAL = {
    "discounts": ["fasteners|12%", "Everything|5%"],
    "net_prices": ["DRILL||80", "|10|75", "BOLT||9", "RIVET||42"],
}


def test_one_save_is_one_change_set_whose_net_prices_are_final_and_end_with_the_deal(client):
    before = ChangeSet.objects.count()
    response = DealPage(client).type(**DEAL, _reason="As agreed").save()
    assert response.url == record_link(Account.objects.get(code="acme"))
    assert ChangeSet.objects.count() == before + 1
    assert [pays(sku) for sku in ("NUT", "SAW", "BOLT", "RIVET")] == ["1.76", "47.50", "9.00", "0.42"]
    assert tiers("DRILL") == ["1-9:80.00", "10:75.00"]
    assert [pays("DRILL", on=on) for on in (364, 366)] == ["80.00", "100.00"]
    assert pays("DRILL", customer="bob") == "100.00"
    undo(ChangeSet.objects.get(reason="As agreed"), user=None)
    assert (pays("DRILL"), Contract.objects.count()) == ("100.00", 0)


def test_a_groups_deal_reaches_its_accounts(client):
    DealPage(client, audience="group:trade").type(discounts=["all|10"]).save()
    assert (pays("SAW", customer="bob"), pays("SAW")) == ("45.00", "50.00")


def test_a_new_deal_can_replace_the_accounts_own_contracts_but_not_one_that_it_shares(client):
    give_deal("old")
    give_deal("later", ends_in=200, renews="old")
    give_deal("shared", accounts=["acme", "bolton"], net_prices=None)
    page = DealPage(client).type(valid_from=day(5), net_prices=["DRILL||90"], replaces=["old", "later"])
    assert [code for code, _ in page.response.context["form"].fields["replaces"].choices] == ["old", "later"]
    assert page.tried("net_prices")[0]["price"][0] == "$90.00"
    page.save()
    assert [pays("DRILL", on=on) for on in (4, 5, 150)] == ["80.00", "90.00", "90.00"]


def test_a_tier_that_costs_more_is_charged_as_typed(client):
    DealPage(client).type(net_prices=["SAW||40", "|10|45"]).save()
    assert tiers("SAW") == ["1-9:40.00", "10:45.00"]


def test_bad_input_keeps_what_was_typed_and_saves_nothing(client):
    page = DealPage(client).type(
        name="Ours", valid_until="soon", discounts=["nails|12%"], net_prices=["SAW||x"]
    )
    text = words(page.save())
    assert "Nothing was saved: 2 rows below must be put right." in text
    assert "“soon” is not a date." in text
    assert (page.values["name"], page.values["valid_until"]) == ("Ours", "soon")
    assert (page.rows("discounts"), page.rows("net_prices")) == (["nails|12%"], ["SAW||x"])
    assert not Contract.objects.exists()


def test_a_deal_under_cost_is_asked_about_and_going_back_keeps_what_was_typed(client):
    page = DealPage(client).type(net_prices=["DRILL||60"])
    question = page.save()
    assert is_question(question)
    assert values_in(answer(client, question, "_back"))["net_prices"] == [
        '[{"target": "DRILL", "price": "60"}]'
    ]
    assert not Contract.objects.exists()
    anyway(client, question)
    assert pays("DRILL") == "60.00"


def test_rows_that_do_not_arrive_remove_nothing(client):
    page = DealPage(client, give_deal())
    page.values["net_prices"] = "[{"
    assert "The rows did not arrive whole." in words(page.save())
    assert pays("DRILL") == "80.00"


def test_an_empty_deal_and_a_second_press_of_save_are_refused(client):
    assert "needs at least one discount or net price" in words(DealPage(client).save())
    page = DealPage(client).type(**DEAL)
    page.save()
    assert "Has the deal been saved already?" in words(page.save())
    assert Contract.objects.count() == 1


def test_a_deal_saved_as_it_was_shown_changes_nothing(client):
    odd = [
        *offers("0-999:0.4215", sku="RIVET", valid_until=day(5), precedence=2),
        *offers("2:190", sku="RIVET", unit="box", currency="EUR", audience="customer:ann"),
    ]
    dated = {"sku": "SAW", "percent": "7.125", "min_quantity": "1000", "from": f"{day(1)}T08:30:15"}
    contract = give_deal(discounts=[dated, {"percent": "5"}], **{"from": "2020-01-01T09:30"})
    load(price_lists=[{"code": "acme-deal-net", "offers": odd + offers("0:1.125", sku="NUT")}])
    before, page = ChangeSet.objects.count(), DealPage(client, contract)
    assert page.rows("net_prices") == ["NUT||1.125", "RIVET|2|190.00 EUR|box", "RIVET|0-999|42.15"]
    assert page.values["valid_from"] == "1 Jan 2020, 09:30"
    assert page.save().status_code == 302
    assert ChangeSet.objects.count() == before


def test_editing_keeps_what_the_page_has_no_box_for(client):
    contract = give_deal(accounts=["acme", "bolton"], exclude={"skus": ["GLOVE"]})
    load(price_lists=[{"code": "acme-deal-net", "offers": offers("0:80", sku="DRILL", valid_until=day(5))}])
    DealPage(client, contract).edit("net_prices", 0, price="78").edit("discounts", 0, percent="15").save()
    assert (pays("DRILL", customer="bob"), pays("DRILL", on=6), pays("BOLT")) == ("78.00", "95.00", "8.50")
    assert pays("GLOVE") == "8.00"


def test_a_stale_save_is_held_back_and_then_keeps_both_peoples_work(client):
    contract = give_deal()
    mine, theirs = DealPage(client, contract), DealPage(client, contract)
    theirs.type(name="Theirs", _reason="Phoned in").edit("net_prices", 0, price="79").save()
    text = words(mine.edit("discounts", 0, percent="15%").save())
    assert "someone else has changed this deal" in text
    assert "Phoned in" in text
    assert pays("BOLT") == "8.80"
    assert mine.save().status_code == 302
    assert (pays("BOLT"), tiers("DRILL")) == ("8.50", ["1-9:79.00", "10:75.00"])
    assert Contract.objects.get().name == "Theirs"


def test_a_row_that_both_changed_must_be_chosen_between(client):
    contract = give_deal()
    mine, theirs = DealPage(client, contract), DealPage(client, contract)
    theirs.edit("net_prices", 0, price="79").save()
    mine.edit("net_prices", 0, price="78").save()
    assert mine.rows("net_prices") == ["DRILL||78", "DRILL|10|75.00", "DRILL||79.00"]
    assert "1 row below must be put right" in words(mine.save())


def test_a_deal_waits_for_approval_where_the_site_asks_for_that(client):
    load(settings={"approval": "everything"})
    response = DealPage(client).type(**DEAL).save()
    assert "awaits approval" in words(client.get(response.url))
    assert pays("DRILL") == "100.00"
    apply(ChangeSet.objects.get(status="pending"), user=user_in("Approver"))
    assert pays("DRILL") == "80.00"


def test_a_draft_can_be_seen_in_the_shop_first(client):
    response = DealPage(client).type(**DEAL).save(_draft="")
    draft = ChangeSet.objects.get(status="draft")
    assert (response.url, pays("DRILL")) == (record_link(draft), "100.00")
    shop = client.get(
        link("preview:product-by-sku", sku="DRILL", customer="ann", draft=draft.pk), follow=True
    )
    assert "$75.00" in words(shop)


def test_a_shared_list_is_left_alone(client):
    page = DealPage(client, give_deal(net_prices="standard"))
    assert "That list is used elsewhere too" in words(page.response)
    page.type(net_prices=[], name="Named").save()
    assert Offer.objects.filter(price_list__code="standard").count() == 6
    assert Contract.objects.get().name == "Named"


def test_a_viewer_sees_a_deal_and_cannot_save_it(client):
    client.force_login(user_in("Viewer"))
    page = DealPage(client, give_deal())
    assert page.rows("discounts") == ["fasteners|12%", "Everything|5%"]
    assert page.type(net_prices=[]).tried("net_prices")[0]["price"] == ["$80.00"]
    assert page.save().status_code == 403

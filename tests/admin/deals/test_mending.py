from pricing.admin.pages import link, record_link
from pricing.models import ChangeSet
from pricing.services.changes.applying import apply, submit
from pricing.services.changes.drafts import reject, reopen
from pricing.services.changes.undo import undo
from tests.admin.deals.pages import DealPage, results
from tests.admin.reading import words
from tests.api.calls import user_in
from tests.catalog.screens import values_in
from tests.deals import give_deal, pays, tiers
from tests.shop import load


def mending(client, draft, code=""):
    """The page that the draft's Mend button leads to, for its first contract whose code starts so."""
    change = draft.object_changes.filter(section="contracts", key_after__startswith=code).first()
    return DealPage(client, url=client.get(link("pricing:mend-object", change.pk)).url)


def test_a_rejected_deal_is_mended_on_the_deal_page_and_sent_again(client):
    load(settings={"approval": "everything"})
    DealPage(client).type(discounts=["fasteners|30%"], net_prices=["DRILL||72", "SAW||40"]).save()
    change_set, approver = ChangeSet.objects.get(status="pending"), user_in("Approver")
    reject(change_set, user=approver, reason="Too generous")
    reopen(change_set)
    page = mending(client, change_set)
    assert "It was rejected because: Too generous" in words(page.response)
    assert page.rows("net_prices") == ["DRILL||72.00", "SAW||40.00"]
    page.type(discounts=["fasteners|10%"], net_prices=["DRILL||85", "|10|80"])
    assert results(page.tried("net_prices")[1])[1] == "$80.00"
    assert page.save().url == record_link(change_set)
    change_set.refresh_from_db()
    assert (change_set.status, change_set.products, change_set.added) == ("draft", 1, 2)
    submit(change_set, user=None)
    apply(change_set, user=approver)
    assert (pays("BOLT"), pays("SAW"), tiers("DRILL")) == ("9.00", "50.00", ["1-9:85.00", "10:80.00"])


def test_a_drafted_change_to_a_stored_deal_is_mended(client):
    page = DealPage(client, give_deal())
    page.edit("discounts", 0, percent="20").edit("net_prices", 0, price="78").save(_draft="")
    draft = ChangeSet.objects.get(status="draft")
    page = mending(client, draft)
    assert page.rows("net_prices") == ["DRILL||78.00", "DRILL|10|75.00"]
    page.edit("net_prices", 0, price="79").save()
    draft.refresh_from_db()
    assert (draft.changed, draft.unchanged, pays("DRILL")) == (1, 1, "80.00")
    submit(draft, user=None)
    assert (pays("BOLT"), tiers("DRILL")) == ("8.00", ["1-9:79.00", "10:75.00"])
    undo(draft, user=None)
    assert (pays("BOLT"), pays("DRILL")) == ("8.80", "80.00")


def test_one_of_many_drafted_renewals_is_mended_and_the_others_stay(client):
    ids = f"{give_deal().pk},{give_deal('bolton-deal', 'bolton').pk}"
    shown = client.get(link("pricing:renew", contract=ids))
    client.post(link("pricing:renew"), values_in(shown) | {"percent": "10", "_draft": ""})
    draft = ChangeSet.objects.get(status="draft")
    mending(client, draft, "acme").edit("net_prices", 0, price="84").save()
    submit(draft, user=None)
    assert [pays("DRILL", on=31, customer=name) for name in ("ann", "bob")] == ["84.00", "88.00"]

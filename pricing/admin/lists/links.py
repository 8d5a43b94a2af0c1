"""The pages that a price list leads to."""

from django.contrib.auth.models import User
from django.db.models import Model

from pricing import models
from pricing.admin.pages import Link, link, record_link
from pricing.services.config.lists import Usage
from pricing.services.sight import may_open, rule_name

VIEW, CHANGE = "pricing.view_offer", "pricing.change_offer"


def list_links(price_list: models.PriceList, user: User, **filters: object) -> list[Link]:
    """A list's pages that `user` may open. One with a provider has no offers of its own to work on.

    Those that work on offers get `filters`, which are `OfferFilter`'s.
    """
    pk, code = price_list.pk, price_list.code
    own_offers = [
        (VIEW, "Price grid", link("pricing:grid", pk)),
        (VIEW, "Offers", link("admin:pricing_offer_changelist", list=code, **filters)),
        (CHANGE, "Upload prices", link("pricing:upload", list=code)),
        (CHANGE, "Bulk change", link("pricing:bulk", list=code, **filters)),
        (VIEW, "Export CSV", link("pricing:export", list=code, **filters, format="csv")),
        (VIEW, "Export Excel", link("pricing:export", list=code, **filters, format="xlsx")),
        (VIEW, "Price history", link("pricing:list-history", pk)),
        ("pricing.view_finding", "Findings", link("pricing:findings", list=code)),
    ]
    pages = [
        *([] if price_list.provider else own_offers),
        (VIEW, "Preview this list", link("preview:home", list=code)),
    ]
    return [Link(label, url) for permission, label, url in pages if user.has_perm(permission)]


def usage_links(usage: Usage, user: User) -> list[Link]:
    """Each use of a list, with the page on which it can be ended, if `user` may open that."""

    def page(record: Model) -> str:
        return record_link(record) if may_open(record, user) else ""

    system_lists = link("pricing:system-lists") if user.has_perm("pricing.view_assignment") else ""
    owners = ((each, each.account or each.group or each.store) for each in usage.assignments)
    links = [Link(str(each), page(owner) if owner else system_lists) for each, owner in owners]
    links += [Link(f"Price rule {rule_name(each.code, str(each), user)}", page(each)) for each in usage.rules]
    links += [Link(f"Net prices of the contract {each}", page(each)) for each in usage.contracts]
    links += [Link(f"List prices of the store {each}", page(each)) for each in usage.stores]
    if usage.is_costs:
        links.append(Link("The site's costs", link("admin:pricing_pricingsettings_changelist")))
    return links

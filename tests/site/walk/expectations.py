"""Who may open each route, and who may change something through it. A new route needs a line here."""

from typing import Any, NamedTuple

NOBODY = frozenset()
ADMINS = frozenset({"administrator"})
OWNER = frozenset({"merchandiser"})
"""Of the uploads and jobs in the marked shop."""
EDITORS = ADMINS | OWNER
APPROVERS = ADMINS | {"approver"}
READERS = EDITORS | APPROVERS | {"viewer"}
STAFF = READERS | {"no-role"}
ANYONE = STAFF | {"stranger", "quote-only"}


class Case(NamedTuple):
    """A query or data may hold `{sku}`, `{markup}`, or the `{name}` of an object, for its id."""

    admitted: frozenset
    writers: frozenset = NOBODY
    of: str | tuple = ()
    """The name of the object whose id is in the path, or else the path's arguments."""
    query: str = ""
    data: Any = None
    method: str = ""
    """Of an API operation, which is sent `data` as JSON. A page gets both GET and POST."""


def edit(of=(), query="", data=None, by=EDITORS):
    return Case(by, by, of, query, data)


def call(method, by, of=(), data=None, query="", *, writes=False):
    return Case(by, by if writes else NOBODY, of, query, data, method)


def model_pages(label, readers=READERS, editors=EDITORS):
    name, route = label.split("_")[1], f"admin:{label}"
    deletion = {"action": "delete_selected", "post": "yes", "_selected_action": f"{{{name}}}"}
    return {
        f"{route}_changelist": [Case(readers, editors, data=deletion), Case(readers, query="q={markup}")],
        f"{route}_add": edit(by=editors),
        f"{route}_change": Case(readers, editors, name),
        f"{route}_history": Case(readers, of=name),
        f"{route}_delete": edit(name, data={"post": "yes"}, by=editors),
        f"{route}_import": edit(by=editors),
        f"{route}_process_import": Case(editors),
        f"{route}_export": Case(readers),
    }


def autocomplete(admitted, field):
    app, model, name = field.split(".")
    return Case(admitted, query=f"app_label={app}&model_name={model}&field_name={name}")


SHOP_MODELS = [
    *("catalog_category", "catalog_product", "catalog_unit", "contracts_market", "contracts_store"),
    *("contracts_account", "contracts_customer", "contracts_customergroup", "contracts_pricetype"),
    *("contracts_contract", "pricing_pricelist", "pricing_offer", "pricing_rule", "pricing_constant"),
    "pricing_rate",
]
MODEL_PAGES = [
    *map(model_pages, SHOP_MODELS),
    *(model_pages(label, ADMINS, ADMINS) for label in ("auth_user", "auth_group", "pricing_apitoken")),
    model_pages("pricing_webhook", ADMINS, ADMINS),
    model_pages("pricing_changeset", editors=NOBODY),
    model_pages("pricing_pricingsettings", editors=ADMINS),
]
SHOPPER = "store=b2b&customer=buyer-a"
CART = {"store": "b2b", "tiers": True, "lines": [{"sku": "BOLT", "quantity": "6"}]}
OFFER = {"list": "standard", "sku": "BOLT", "price": "1"}

STATED = {
    "home": Case(ANYONE),
    "healthz": Case(ANYONE),
    "admin:login": Case(ANYONE),
    "admin:logout": Case(ANYONE),
    "admin:index": Case(STAFF),
    "search": Case(STAFF, query="q=co"),
    "admin:jsi18n": Case(STAFF),
    "admin:search": Case(STAFF, query="s=price&extended=1"),
    "admin:password_change": edit(by=STAFF),
    "admin:password_change_done": Case(STAFF),
    "admin:app_list": [Case(READERS, of=("pricing",)), Case(ADMINS, of=("auth",))],
    "admin:view_on_site": Case(NOBODY, of=(1, 1)),
    "admin:autocomplete": [
        autocomplete(READERS, "catalog.product.parent"),
        autocomplete(READERS, "contracts.customer.account"),
        autocomplete(READERS, "pricing.assignedlist.price_list"),
        autocomplete(ADMINS, "pricing.apitoken.user"),
    ],
    "admin:auth_user_password_change": edit("user", by=ADMINS),
    "admin:catalog_product_prices": Case(READERS, of="product"),
    "admin:pricing_pricingsettings_add": Case(NOBODY),
    "admin:pricing_pricingsettings_delete": Case(NOBODY, of="pricingsettings"),
    "admin:pricing_changeset_change": [
        Case(READERS, of=name) for name in ("changeset", "draft", "pending", "rejected")
    ],
    "admin:pricing_changeset_history": Case(STAFF, of="changeset"),  # It only redirects to that page.
    "pricing:decide-change-set": [
        edit("draft", data={"decision": "confirm"}),
        edit("draft", data={"decision": "discard"}),
        edit("changeset", data={"decision": "undo"}),
        edit("pending", data={"decision": "approve"}, by=APPROVERS),
        edit("pending", data={"decision": "reject"}, by=APPROVERS),
    ],
    # It only indexes the warnings of a change set that they can all see.
    "pricing:screen-change-set": edit("draft", by=READERS),
    "pricing:work-out-effect": edit("draft", by=READERS),
    "pricing:export-effect": Case(READERS, of="draft", query="table=margins&format=csv"),
    "pricing:mend-offers": edit("drafted_offers"),
    "pricing:leave-out-object": edit("drafted_rule", data={"confirmed": "yes"}),
    "pricing:product-history": Case(READERS, of="product"),
    "pricing:list-history": Case(READERS, of="pricelist"),
    "pricing:new-deal": edit(query="audience=account:account-a"),
    "pricing:deal": Case(READERS, EDITORS, "contract"),
    "pricing:try-deal": [Case(EDITORS, query="audience=account:account-a"), Case(READERS, of="contract")],
    "pricing:party-prices": Case(READERS, query="audience=account:account-a"),
    "pricing:deal-targets": Case(READERS, query="kind=discount&q=x"),
    "pricing:renew": edit(query="contract={contract}", data={"contract": "{contract}"}),
    "pricing:deal-spreadsheet": [
        Case(READERS, query=query) for query in ("", "layout=rows&format=csv", "layout=matrix&format=xlsx")
    ],
    "pricing:orders": Case(READERS),
    "pricing:remove-orders": edit("orderfile"),
    "pricing:bulk": edit(query="list=standard"),
    "pricing:findings": [Case(READERS), Case(READERS, query="format=csv"), Case(READERS, query="q={markup}")],
    "pricing:check-findings": edit(),
    "pricing:accept-warnings": edit(),
    "pricing:reopen-warnings": edit(),
    "pricing:margins": edit(data={"under": "10"}, by=READERS),  # It only stores the user's own report.
    "pricing:new-promotion": edit(),
    "pricing:fix-gap": edit(query="list=standard&sku={sku}&min=100&max=199"),
    "pricing:grid": [Case(READERS, of="pricelist"), Case(READERS, of="pricelist", query="q={markup}")],
    "pricing:grid-check": Case(EDITORS, of="pricelist"),
    "pricing:grid-save": edit("pricelist"),
    "pricing:recalculate": edit(),
    "pricing:offer-selection": Case(READERS, query="id={offer}&action=csv"),
    "pricing:remove-offers": edit(query="ids={offer}"),
    "pricing:suggest": Case(READERS, query="kind=product&q=x"),
    "pricing:rule-review": [Case(READERS), Case(READERS, of="rule")],
    "pricing:search-codes": Case(READERS, query="kind=list"),
    "pricing:system-lists": Case(READERS, EDITORS, data={"lists": "{pricelist}"}),
    "pricing:system-lists-history": Case(READERS),
    "pricing:mend-object": Case(EDITORS, of="drafted_rule"),
    "pricing:export": [Case(READERS, query="list=costs"), Case(READERS, query="list=costs&format=xlsx")],
    "pricing:upload": [edit(), *(edit(query=f"kind={kind}") for kind in ("products", "deals", "orders"))],
    "pricing:upload-lists": Case(EDITORS),
    "pricing:upload-template": Case(EDITORS, of=("rows", "csv")),
    "pricing:upload-detail": [edit("upload", by=OWNER), edit("bad_upload", by=OWNER)],
    "pricing:upload-errors": Case(OWNER, of="bad_upload"),
    "pricing:upload-confirm": edit("upload", by=OWNER),
    "pricing:upload-undo": edit("upload", by=OWNER),
    "pricing:upload-cancel": edit("upload", by=OWNER),
    "pricing:job": Case(OWNER, of="job"),
    "pricing:price-sheet": edit(
        query="audience=account:account-a", by=READERS
    ),  # It only stores their own file.
    "pricing:notices": edit(by=READERS),
    "pricing:download": Case(OWNER, of="download"),
    "pricing:download-file": Case(OWNER, of="download"),
    "pricing:download-skip": edit("download", by=OWNER),
    "pricing:job-progress": Case(OWNER, of="job"),
    "pricing:job-cancel": edit("job", by=OWNER),
    "pricing:webhook-deliveries": Case(ADMINS, of="webhook"),
    **{f"pricing:webhook-{name}": edit("webhook", by=ADMINS) for name in ("test", "retry", "secret")},
    "preview:home": [Case(STAFF, query=SHOPPER), Case(STAFF, query="q={markup}")],
    "preview:product": [
        Case(STAFF, of="product", query=f"{SHOPPER}&quantity=5"),
        Case(READERS, of="product", query="list=costs"),
        Case(READERS, of="product", query="draft={draft}"),
    ],
    "preview:product-by-sku": Case(STAFF, query="sku={markup}"),
    "preview:cart": Case(STAFF, query=SHOPPER),
    "preview:add-to-cart": Case(STAFF),
    "preview:change-cart": Case(STAFF),
    "preview:checkout": Case(STAFF, query=SHOPPER),
    "preview:compare": Case(STAFF, query=SHOPPER),
    "preview:sheet": Case(READERS, query=SHOPPER),
    "preview:shoppers": Case(READERS),
    "api-home": Case(ANYONE),
    "api-unknown": Case(NOBODY),
    "api:api-root": Case(ANYONE),
    "api:openapi-json": Case(ANYONE),
    "api:openapi-view": Case(ANYONE),
    "api:quote": [
        call("POST", STAFF | {"quote-only"}, data=CART),
        call("POST", READERS, data=CART | {"explain": True}),
    ],
    "api:read_feed": call("GET", STAFF | {"quote-only"}),
    "api:price_sheet": call("GET", STAFF | {"quote-only"}, query=SHOPPER),
    "api:list_offers": call("GET", READERS),
    "api:get_offer": call("GET", READERS, "offer"),
    "api:save_offers": call("POST", EDITORS, data={"offers": [OFFER]}, writes=True),
    "api:delete_offers": call("POST", EDITORS, data={"ids": []}, writes=True),
    "api:delete_offer": call("DELETE", EDITORS, "offer", writes=True),
    "api:list_prices": call("GET", READERS, query="sku=BOLT"),
    "api:search_prices": call("POST", READERS, data={"products": [{"sku": "BOLT"}]}),
    "api:replace_prices": call(
        "PUT", EDITORS, data={"list": "costs", "sku": "BOLT", "offers": []}, writes=True
    ),
    "api:list_findings": call("GET", READERS),
    "api:list_change_sets": call("GET", READERS),
    "api:get_change_set": call("GET", READERS, "changeset"),
    "api:list_changes": call("GET", READERS, "changeset"),
    "api:get_impact": call("GET", READERS, "draft"),
    "api:approve": call("POST", APPROVERS, "pending", writes=True),
    "api:reject": call("POST", APPROVERS, "pending", writes=True),
    "api:list_object_changes": call("GET", READERS, "changeset"),
    "api:reopen": call("POST", EDITORS, "rejected", writes=True),
    "api:submit_draft": call("POST", EDITORS, "draft", writes=True),
    "api:undo_change_set": call("POST", EDITORS, "changeset", writes=True),
    "api:get_job": call("GET", OWNER, "job"),
    "api:start_import": call("POST", EDITORS, writes=True),
    "api:get_import": call("GET", OWNER, "upload"),
    "api:list_import_errors": call("GET", OWNER, "bad_upload"),
    "api:list_import_warnings": call("GET", OWNER, "upload"),
    "api:answer_import": call("POST", OWNER, "bad_upload", {"answers": []}, writes=True),
    "api:undo_import": call("POST", OWNER, "upload", writes=True),
    "api:confirm_import": call("POST", OWNER, "upload", writes=True),
    "api:cancel_import": call("POST", OWNER, "upload", writes=True),
}
EXPECTED = {
    name: cases if isinstance(cases, list) else [cases]
    for table in (*MODEL_PAGES, STATED)
    for name, cases in table.items()
}

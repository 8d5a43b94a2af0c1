from playwright.sync_api import expect

from catalog.models import Product
from contracts.models import Contract
from pricing.models import Rule
from pricing.services.rules.review import saved_steps
from tests.api.calls import user_in
from tests.browser.chromium import serious_faults
from tests.shop import load, offers

FIVE_TIERS = ["$10.00", "$9.00", "$8.00", "$7.00", "$6.00"]


def load_shop(**more):
    load(
        categories=[{"code": "bolts", "name": "Bolts"}],
        products=[{"sku": "P", "name": "T-Handle Bolt", "category": "bolts"}],
        groups=[{"code": "trade"}],
        accounts=[{"code": "acme"}],
        customers=[{"username": "buyer"}],
        constants=[{"code": "fee", "value": "1"}],
        stores=[{"code": "us", "default_contract": "default"}],
        price_lists=[
            {"code": "costs", "name": "Costs", "offers": offers("1:7", "11:6", "21:5")},
            {"code": "surcharge", "name": "Surcharge", "offers": offers("1:3", "6:2", "16:1")},
        ],
        contracts=[{"code": "default"}],
        **more,
    )


def open_editor(page, code=None):
    page.goto(
        f"/admin/pricing/rule/{Rule.objects.get(code=code).pk}/change/"
        if code
        else "/admin/pricing/rule/add/"
    )
    page.locator(".rule-list").first.wait_for()


def card(page, name):
    return page.get_by_role("group", name=name, exact=True)


def choose(scope, menu, choice):
    scope.locator("summary").get_by_text(menu, exact=True).last.click()
    scope.locator("details[open] strong").get_by_text(choice, exact=True).click()


def pick(page, text):
    """Types in the picker that has the focus, and takes its first match."""
    page.keyboard.type(text)
    expect(page.locator("[role=option][aria-selected=true]")).to_have_count(1)
    page.keyboard.press("Enter")


def save(page):
    page.get_by_role("button", name="Save", exact=True).click()
    page.wait_for_load_state()


def test_costs_plus_surcharge_from_the_editor_to_the_preview(page):
    load_shop()
    open_editor(page)
    page.locator("#id_code").fill("cost-plus")
    choose(page, "Add a step", "Get price from a list")
    pick(page, "cos")
    expect(card(page, "step 1").get_by_role("heading")).to_have_text("Step 1 Get price from Costs")
    choose(page, "Add a step", "Calculate")
    page.keyboard.type("price + ")
    page.get_by_label("Insert a list's price").focus()
    pick(page, "surch")
    page.get_by_label("Product", exact=True).focus()
    pick(page, "bolt")
    expect(page.get_by_role("table", name="After step 1").locator(".tb-number")).to_have_text(
        ["$7.00", "$6.00", "$5.00"]
    )
    expect(page.get_by_role("table", name="After step 2").locator(".tb-number")).to_have_text(FIVE_TIERS)
    assert serious_faults(page) == []
    save(page)
    expect(page.get_by_text("was added successfully")).to_be_visible()

    page.goto(f"/admin/contracts/contract/{Contract.objects.get().pk}/change/")
    page.get_by_role("link", name="Add another price rule").click()
    page.locator("#id_dated_rules-0-rule + .select2").click()
    page.get_by_role("option", name="cost-plus").click()
    save(page)
    expect(page.get_by_text("was changed successfully")).to_be_visible()

    page.goto(f"/preview/product/{Product.objects.get().pk}/")
    expect(page.locator("#tiers .tier th")).to_have_text(["1–5", "6–10", "11–15", "16–20", "21 or more"])
    expect(page.locator("#tiers .tier-price")).to_have_text(FIVE_TIERS)


def test_a_card_takes_a_name_that_is_typed_and_a_percentage_with_its_sign(page):
    load_shop()
    open_editor(page)
    choose(page, "Add a step", "Get price from a list")
    page.keyboard.type("surcharge")
    page.keyboard.press("Tab")
    expect(card(page, "step 1").get_by_role("heading")).to_have_text("Step 1 Get price from Surcharge")
    choose(page, "Add a step", "Mark up or down")
    for typed, meant in (("+4 %", "Mark up 4%"), ("−5%", "Mark down 5%")):
        card(page, "step 2").get_by_label("Percent").fill(typed)
        expect(card(page, "step 2").get_by_role("heading")).to_have_text(f"Step 2 {meant}")


def test_every_other_step_and_condition_can_be_built(page):
    load_shop(rules=[{"code": code, "steps": [{"do": "get_combined"}]} for code in ("one", "two")])
    open_editor(page)
    page.locator("#id_code").fill("all")
    choose(page, "Add a step", "Get the combined price")
    choose(page, "Add a step", "Branch")
    path = card(page, "step 2, path 1")
    picked = {"Category is": "bolts", "Product is": "P", "Group is": "trade", "Account is": "acme"}
    for condition, text in (picked | {"Customer is": "buyer", "List has a price": "costs"}).items():
        choose(path, "Add a condition", condition)
        pick(page, text)
    for condition, text in {
        "From date": "2030-01-01",
        "Until date": "2030-06-30",
        "Comparison": "price > ",
    }.items():
        choose(path, "Add a condition", condition)
        page.keyboard.type(text)
    path.get_by_label("Insert a constant").focus()
    pick(page, "fee")
    choose(page, "Add a step to path 1", "Branch")
    choose(page.locator(".rule-path .rule-path"), "Add a step to path 1", "Round")
    page.keyboard.type("0.99")
    page.get_by_label("Round", exact=True).select_option("Up to end in")
    page.get_by_role("button", name="Add a path").last.click()
    choose(page, "Add a step to path 2", "Choose among rules")
    pick(page, "one")
    pick(page, "two")
    page.get_by_role("button", name="Move two earlier").click()
    page.get_by_label("Take", exact=True).select_option("first")
    choose(page, "Add a step to path 2", "Apply another rule")
    pick(page, "one")
    choose(page, "Add a step", "Mark up or down")
    page.keyboard.type("5%")
    expect(card(page, "step 3").get_by_role("heading")).to_contain_text("Mark down 5%")
    expect(card(page, "step 2, path 2, step 1")).to_contain_text("Ignored: a later step drops")
    left, right = path.bounding_box(), card(page, "step 2, path 2").bounding_box()
    assert (left["y"], left["x"] < right["x"]) == (right["y"], True)
    assert serious_faults(page) == []
    save(page)
    expect(page.get_by_text("was added successfully")).to_be_visible()

    when = {
        "categories": ["bolts"],
        "skus": ["P"],
        "groups": ["trade"],
        "accounts": ["acme"],
        "customers": ["buyer"],
    }
    when |= {
        "in_list": "costs",
        "from": "2030-01-01",
        "until": "2030-06-30",
        "compare": "price > const('fee')",
    }
    rounding = {"do": "branch", "paths": [{"steps": [{"do": "round", "ending": "0.99"}]}]}
    otherwise = [{"do": "choose", "pick": "first", "rules": ["two", "one"]}, {"do": "nest", "rule": "one"}]
    assert saved_steps(Rule.objects.get(code="all")) == [
        {"do": "get_combined"},
        {"do": "branch", "paths": [{"when": when, "steps": [rounding]}, {"steps": otherwise}]},
        {"do": "adjust", "percent": "-5"},
    ]


def test_steps_move_and_go_by_keyboard_and_a_refused_save_loses_nothing(page):
    steps = [
        {"do": "adjust", "percent": "10"},
        {"do": "round", "step": "1"},
        {"do": "calculate", "formula": "price"},
    ]
    load_shop(rules=[{"code": "r", "steps": steps}])
    open_editor(page, "r")
    titles = page.locator("[data-title]")
    page.get_by_role("button", name="Move step 3 up").press("Enter")
    page.keyboard.press("Enter")
    expect(titles).to_have_text(["Calculate price", "Mark up 10%", "Round to the nearest multiple of 1"])
    page.get_by_role("button", name="Remove step 2").press("Enter")
    expect(titles).to_have_count(2)
    page.keyboard.press("Enter")
    expect(titles).to_have_count(3)
    page.get_by_role("button", name="Remove step 3").press("Enter")
    page.get_by_label("Product", exact=True).fill("P")
    page.get_by_label("Incoming price").fill("20")
    expect(page.get_by_role("table", name="The rule's price")).to_contain_text("$22.00")

    page.get_by_label("Formula").fill("price + * 2")
    save(page)
    expect(page.get_by_text("The rule was not saved.")).to_be_visible()
    expect(card(page, "step 1")).to_contain_text("mistake at position 9")
    expect(card(page, "step 1").locator("mark")).to_have_text("*")
    expect(page.get_by_label("Formula")).to_have_value("price + * 2")
    expect(titles).to_have_text(["Calculate", "Mark up 10%"])
    assert serious_faults(page) == []
    assert saved_steps(Rule.objects.get()) == steps


def test_a_viewer_reads_the_cards_and_may_try_the_rule(open_page):
    load_shop(rules=[{"code": "r", "steps": [{"do": "get_price", "list": "costs"}]}])
    page = open_page(user_in("Viewer").username, color_scheme="dark")
    open_editor(page, "r")
    expect(page.locator("[data-title]")).to_have_text(["Get price from Costs"])
    expect(page.locator("#rule-steps :is(input, button, summary)")).to_have_count(0)
    page.get_by_label("Product", exact=True).focus()
    pick(page, "bolt")
    expect(page.get_by_role("table", name="The rule's price")).to_contain_text("$5.00")
    assert serious_faults(page) == []

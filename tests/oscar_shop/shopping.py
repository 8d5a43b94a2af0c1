"""A django-oscar shop with settings and a database of its own, which prints as JSON what its shoppers meet.

It is run as `shopping.py URL TOKEN SILENT_URL`, with the package `shop` from the docs on its path.
"""

import json
import sys

import django
import oscar
import requests
from django.conf import settings
from django.core.management import call_command
from oscar import defaults

URL, TOKEN, SILENT_URL = sys.argv[1:]
PATIENCE = 100
"""Seconds, in place of the example's own time-out, which a busy test machine can exceed."""
FORKS = {
    "oscar.apps.partner.apps.PartnerConfig": "shop.partner.apps.PartnerConfig",
    "oscar.apps.basket.apps.BasketConfig": "shop.basket.apps.BasketConfig",
}


class NoMigrations(dict):
    """Tables are made straight from the models, which is many times quicker."""

    def __contains__(self, app):
        return True

    def __missing__(self, app):
        return None


settings.configure(
    **{name: value for name, value in vars(defaults).items() if name.isupper()},
    INSTALLED_APPS=[FORKS.get(app, app) for app in oscar.INSTALLED_APPS],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    MIGRATION_MODULES=NoMigrations(),
    HAYSTACK_CONNECTIONS={"default": {"ENGINE": "haystack.backends.simple_backend.SimpleEngine"}},
    ROOT_URLCONF=__name__,
    SECRET_KEY="only for this test",
    SITE_ID=1,
    TIERBOOK_URL=URL,
    TIERBOOK_TOKEN=TOKEN,
    TIERBOOK_STORE="us",
)
django.setup()
call_command("migrate", run_syncdb=True, verbosity=0)

from django.contrib.auth.models import AnonymousUser, User  # noqa: E402
from django.test import RequestFactory  # noqa: E402
from django.urls import include, path  # noqa: E402
from oscar.apps.basket.forms import AddToBasketForm, BasketLineForm  # noqa: E402
from oscar.apps.basket.middleware import BasketMiddleware  # noqa: E402
from oscar.apps.catalogue.models import Product, ProductClass  # noqa: E402
from oscar.apps.checkout.calculators import OrderTotalCalculator  # noqa: E402
from oscar.apps.checkout.exceptions import FailedPreCondition  # noqa: E402
from oscar.apps.checkout.session import CheckoutSessionMixin  # noqa: E402
from oscar.apps.order.utils import OrderCreator  # noqa: E402
from oscar.apps.shipping.methods import Free  # noqa: E402
from oscar.core.loading import get_model  # noqa: E402
from shop.partner import strategy as example  # noqa: E402

urlpatterns = [path("basket/", include(([path("", print, name="summary")], "basket")))]


def stock_the_shop():
    """Oscar's own price for everything is 1.00, which no shopper may ever meet."""
    goods = ProductClass.objects.create(name="Goods")
    partner = get_model("partner", "Partner").objects.create(name="Warehouse")
    vest = Product.objects.create(title="VEST", structure="parent", product_class=goods)
    for sku in ("COMPRESSOR", "WASHER", "RIVET", "UNLISTED", "VEST-S", "VEST-XL"):
        kind = {"parent": vest, "structure": "child"} if "VEST" in sku else {"product_class": goods}
        product = Product.objects.create(title=sku, **kind)
        product.stockrecords.create(partner=partner, partner_sku=sku, price="1.00", num_in_stock=1000)


class Shopper:
    """Does what Oscar's views do, through its middleware and forms. Each step is a new request."""

    def __init__(self, username=None):
        self.user = User.objects.create(username=username) if username else AnonymousUser()

    def request(self):
        request = RequestFactory().get("/")
        request.user = self.user
        middleware = BasketMiddleware(lambda request: request)
        middleware.process_response = lambda request, response: response
        return middleware(request)

    def sees(self, sku):
        product, strategy = Product.objects.get(title=sku), self.request().strategy
        info = (strategy.fetch_for_parent if product.is_parent else strategy.fetch_for_product)(product)
        return [info.price.excl_tax, info.availability.is_available_to_buy]

    def adds(self, sku, quantity):
        basket, product = self.request().basket, Product.objects.get(title=sku)
        form = AddToBasketForm(basket, product, data={"quantity": quantity})
        if not form.is_valid():
            return errors_of(form)
        basket.add_product(product, quantity)
        return self.basket()

    def changes(self, sku, quantity):
        request = self.request()
        [line] = (line for line in request.basket.all_lines() if line.product.title == sku)
        form = BasketLineForm(request.strategy, {"quantity": quantity}, instance=line)
        if not form.is_valid():
            return errors_of(form)
        form.save()
        return self.basket()

    def basket(self):
        basket = self.request().basket
        lines = [line.get_warning() or line.unit_price_excl_tax for line in basket.all_lines()]
        return {"lines": lines, "total": basket.total_incl_tax}

    def checks_out(self):
        request = self.request()
        try:
            CheckoutSessionMixin().check_basket_is_valid(request)
        except FailedPreCondition as refusal:
            return refusal.messages
        basket, charge = request.basket, Free().calculate(request.basket)
        total = OrderTotalCalculator().calculate(basket, charge)
        order = OrderCreator().place_order(basket, total, Free(), charge, user=self.user)
        basket.submit()
        order.refresh_from_db()
        return {
            "lines": [line.line_price_excl_tax for line in order.lines.all()],
            "total": order.total_excl_tax,
        }


def errors_of(form):
    return [message for messages in form.errors.values() for message in messages]


def requests_made_by(step):
    post, made = requests.post, []
    requests.post = lambda *args, **kwargs: made.append(args) or post(*args, **kwargs)
    step()
    requests.post = post
    return len(made)


def go_shopping():
    example.TIMEOUT = PATIENCE
    guest, buyer, trader = Shopper(), Shopper("buyer"), Shopper("trader")
    yield "a guest's price", guest.sees("COMPRESSOR")
    yield "a contract's price", trader.sees("COMPRESSOR")
    yield "a parent", guest.sees("VEST")
    yield "a minimum order", [guest.sees("RIVET"), buyer.adds("RIVET", 3)]
    yield "an unknown product", guest.sees("UNLISTED")
    yield "an unknown customer", Shopper("stranger").sees("COMPRESSOR")

    yield "adding in the gap", buyer.adds("COMPRESSOR", 150)
    yield "the first tier", buyer.adds("COMPRESSOR", 50)
    yield "adding up to the gap", buyer.adds("COMPRESSOR", 60)
    yield "changing to the gap", buyer.changes("COMPRESSOR", 199)
    yield "changing past the stock", buyer.changes("COMPRESSOR", 1001)
    yield "changing over the gap", buyer.changes("COMPRESSOR", 200)
    buyer.request().basket.lines.update(quantity=150)
    yield "a line in the gap", buyer.basket()
    yield "checkout in the gap", buyer.checks_out()
    yield "leaving the gap", buyer.changes("COMPRESSOR", 300)
    yield "the order", buyer.checks_out()

    yield "one size", buyer.adds("VEST-S", 12)
    yield "two sizes", buyer.adds("VEST-XL", 8)
    buyer.adds("WASHER", 5)
    yield "fractions of a cent", buyer.adds("RIVET", 15)
    yield "requests for a basket", requests_made_by(buyer.basket)

    settings.TIERBOOK_URL, example.TIMEOUT = SILENT_URL, 0.05
    yield "a basket while it is down", buyer.basket()
    yield "checkout while it is down", buyer.checks_out()
    yield "requests while it is down", requests_made_by(buyer.basket)
    settings.TIERBOOK_URL, example.TIMEOUT = URL, PATIENCE
    yield "the order once it is back", buyer.checks_out()


stock_the_shop()
print(json.dumps(dict(go_shopping()), default=str))

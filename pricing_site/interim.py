"""Lets pages link to routes that are not built yet. It goes once they all are."""

from django.apps import apps
from django.contrib import admin
from django.http import HttpResponseNotFound
from django.urls import path
from unfold.admin import ModelAdmin

from pricing.admin import urls as admin_urls
from pricing.preview import urls as preview_urls

ADMIN = ["upload", "export", "bulk", "findings", "fix-gap", "system-lists"]
ADMIN_BY_ID = ["grid", "product-history", "list-history"]
MODELS = "pricelist offer changeset rule constant rate pricingsettings product category unit store market"
MODELS += " customergroup account customer pricetype contract"


def fill_in() -> None:
    for model in apps.get_models():
        if model._meta.model_name in MODELS.split() and not admin.site.is_registered(model):
            admin.site.register(model, ModelAdmin)
    for urls, plain, by_id in ((admin_urls, ADMIN, ADMIN_BY_ID), (preview_urls, ["home"], ["product"])):
        routes = {name: f"unbuilt/{name}/" for name in plain} | {n: f"unbuilt/{n}/<int:pk>/" for n in by_id}
        unbuilt = [path(route, lambda *a, **k: HttpResponseNotFound(), name=n) for n, route in routes.items()]
        urls.urlpatterns[:0] = unbuilt

"""The admin pages that are not a model's list or form."""

from pathlib import Path

from django.urls import include, path

PACKAGES = sorted(module.parent.name for module in Path(__file__).parent.glob("*/urls.py"))

app_name = "pricing"
urlpatterns = [path("", include(f"pricing.admin.{package}.urls")) for package in PACKAGES]

"""The admin pages that are not a model's list or form."""

from django.urls import include, path

AREAS = ("bulk", "changes", "findings", "grid", "history", "lists", "offers", "rules", "shoppers", "uploads")

app_name = "pricing"
urlpatterns = [path("", include(f"pricing.admin.{area}.urls")) for area in AREAS]

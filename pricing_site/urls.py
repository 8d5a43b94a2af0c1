from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from pricing_site.probe import healthz
from pricing_site.search import search_site

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index"), name="home"),
    path("admin/find/", search_site, name="search"),
    path("admin/", include("pricing.admin.urls")),
    path("admin/", admin.site.urls),
    path("preview/", include("pricing.preview.urls")),
    path("api/v1/", include("pricing.api.urls")),
    path("healthz", healthz, name="healthz"),
]

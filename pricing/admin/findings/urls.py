from django.urls import path

from pricing.admin.findings import views

urlpatterns = [
    path("pricing/findings/", views.findings, name="findings"),
    path("pricing/findings/check/", views.check, name="check-findings"),
    path("pricing/findings/accept/", views.accept_warnings, name="accept-warnings"),
    path("pricing/findings/reopen/", views.reopen_warnings, name="reopen-warnings"),
]

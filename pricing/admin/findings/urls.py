from django.urls import path

from pricing.admin.findings import views

urlpatterns = [
    path("pricing/findings/", views.findings, name="findings"),
    path("pricing/findings/check/", views.check, name="check-findings"),
]

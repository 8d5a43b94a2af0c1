from django.urls import path

from pricing.admin.findings import fix, page

urlpatterns = [
    path("pricing/findings/", page.findings, name="findings"),
    path("pricing/findings/check/", page.check, name="check-findings"),
    path("pricing/fix-gap/", fix.fix, name="fix-gap"),
]

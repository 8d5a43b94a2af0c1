from django.urls import path

from pricing.admin.bulk import views

urlpatterns = [path("pricing/bulk/", views.bulk_change, name="bulk")]

from django.urls import path

from pricing.admin.notices import views

urlpatterns = [path("pricing/notices/", views.notices, name="notices")]

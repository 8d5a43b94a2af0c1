from django.urls import path

from pricing.admin.gaps import views

urlpatterns = [path("pricing/fix-gap/", views.fix, name="fix-gap")]

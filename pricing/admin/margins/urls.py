from django.urls import path

from pricing.admin.margins import views

urlpatterns = [path("pricing/margins/", views.margins, name="margins")]

from django.urls import path

from pricing.admin.lists.views import recalculate_now

urlpatterns = [path("pricing/recalculate/", recalculate_now, name="recalculate")]

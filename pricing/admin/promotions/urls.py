from django.urls import path

from pricing.admin.promotions import views

urlpatterns = [path("pricing/promotions/new/", views.new_promotion, name="new-promotion")]

from django.urls import path

from pricing.admin.sheets import views

urlpatterns = [path("pricing/price-sheet/", views.price_sheet, name="price-sheet")]

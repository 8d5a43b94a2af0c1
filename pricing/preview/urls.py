from django.urls import path

from pricing.admin.pickers import search_shoppers
from pricing.preview import compare, sheet, views

app_name = "preview"
urlpatterns = [
    path("", views.browse, name="home"),
    path("product/<int:pk>/", views.product, name="product"),
    path("product/", views.product, name="product-by-sku"),
    path("cart/", views.cart, name="cart"),
    path("cart/add/", views.add, name="add-to-cart"),
    path("cart/change/", views.change, name="change-cart"),
    path("checkout/", views.cart, {"checking_out": True}, name="checkout"),
    path("compare/", compare.compare, name="compare"),
    path("price-sheet/", sheet.sheet, name="sheet"),
    path("shoppers/", search_shoppers, name="shoppers"),
]

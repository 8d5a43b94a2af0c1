from django.urls import path

from pricing.preview import browse, cart, compare, pickers, product, sheet

app_name = "preview"
urlpatterns = [
    path("", browse.browse, name="home"),
    path("product/<int:pk>/", product.product, name="product"),
    path("cart/", cart.cart, name="cart"),
    path("cart/add/", cart.add, name="add-to-cart"),
    path("cart/change/", cart.change, name="change-cart"),
    path("checkout/", cart.cart, {"checking_out": True}, name="checkout"),
    path("compare/", compare.compare, name="compare"),
    path("price-sheet/", sheet.sheet, name="sheet"),
    path("shoppers/", pickers.shoppers, name="shoppers"),
]

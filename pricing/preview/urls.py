from django.urls import path

from pricing.preview import browse, pickers, product

app_name = "preview"
urlpatterns = [
    path("", browse.browse, name="home"),
    path("product/<int:pk>/", product.product, name="product"),
    path("shoppers/", pickers.shoppers, name="shoppers"),
]

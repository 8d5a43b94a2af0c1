from django.urls import path

from pricing.admin.history import views

urlpatterns = [
    path("pricing/history/product/<int:pk>/", views.product_history, name="product-history"),
    path("pricing/history/list/<int:pk>/", views.list_history, name="list-history"),
]

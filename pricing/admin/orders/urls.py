from django.urls import path

from pricing.admin.orders import views

urlpatterns = [
    path("pricing/orders/", views.orders, name="orders"),
    path("pricing/orders/<int:pk>/remove/", views.remove, name="remove-orders"),
]

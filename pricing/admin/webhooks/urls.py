from django.urls import path

from pricing.admin.webhooks import views

urlpatterns = [
    path("webhooks/<int:pk>/deliveries/", views.deliveries, name="webhook-deliveries"),
    path("webhooks/<int:pk>/test/", views.send_test, name="webhook-test"),
    path("webhooks/<int:pk>/retry/", views.retry, name="webhook-retry"),
    path("webhooks/<int:pk>/secret/", views.new_secret, name="webhook-secret"),
]

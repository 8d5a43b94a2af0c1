from django.urls import path

from pricing.admin.deal_files import views

urlpatterns = [path("pricing/deals/spreadsheet/", views.spreadsheet, name="deal-spreadsheet")]

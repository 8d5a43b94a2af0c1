from django.urls import path

from pricing.admin.grid.views import check_cells, grid, save_cells

urlpatterns = [
    path("pricing/grid/<int:list_id>/", grid, name="grid"),
    path("pricing/grid/<int:list_id>/check/", check_cells, name="grid-check"),
    path("pricing/grid/<int:list_id>/save/", save_cells, name="grid-save"),
]

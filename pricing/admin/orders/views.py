"""The list of the files of past orders, and removing one."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_safe

from pricing.admin.pages import counted_page, render_page, staff_view
from pricing.models import OrderFile, OrderLine
from pricing.services.orders import loaded_files, remove_orders

PER_PAGE = 50


@staff_view("pricing.view_orderline")
@require_safe
def orders(request: HttpRequest) -> HttpResponse:
    page = counted_page(request, loaded_files(), PER_PAGE, count=OrderFile.objects.count())
    context = {"page": page, "lines": OrderLine.objects.count()}
    return render_page(request, "pricing/orders/list.html", "Past orders", context)


@staff_view("pricing.view_orderline", "pricing.delete_orderline")
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(loaded_files(), pk=pk)
    if request.method == "POST":
        remove_orders(pk)
        messages.success(request, f"The orders of “{file}” are removed.")
        return redirect("pricing:orders")
    context = {"file": file, "replaced": OrderLine.with_replaced.filter(replaced_by=file).count()}
    return render_page(request, "pricing/orders/remove.html", "Remove past orders", context)

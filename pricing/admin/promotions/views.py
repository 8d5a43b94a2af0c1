"""The form for a new promotion, which ends on its draft's page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from pricing.admin.pages import render_page, signed_in, staff_view
from pricing.admin.promotions.forms import PromotionForm
from pricing.models import Job, Offer
from pricing.services.editing.grid import usual_scope
from pricing.services.promotions.drafting import start_promotion

MAY_PROMOTE = (
    "pricing.view_offer",
    "pricing.change_offer",
    "pricing.add_pricelist",
    "pricing.change_assignment",
    "pricing.view_changeset",
)


@staff_view(*MAY_PROMOTE)
def new_promotion(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        form = PromotionForm(request.POST)
    else:
        form = PromotionForm(initial={"currency": usual_scope(Offer.objects.all()).currency})
    if form.is_valid():
        job = start_promotion(form.promotion(), user=signed_in(request))
        if job.status != Job.Status.FAILED:
            return redirect("pricing:job", job.pk)
        form.add_error(None, job.message)
    return render_page(request, "pricing/promotions/form.html", "New promotion", {"form": form})

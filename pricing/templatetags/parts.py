"""Parts that many pages draw: a form's fields, and the links between pages."""

from typing import Any

from django import forms, template

register = template.Library()


@register.inclusion_tag("pricing/pager.html", takes_context=True)
def pager(
    context: template.Context, page: Any, anchor: str = "", parameter: str = "page", label: str = "Pages"
) -> dict[str, Any]:
    """`{% pager page %}` takes a counted page or an uncounted one, and keeps the rest of the query."""

    def address(number: int) -> str:
        query = context["request"].GET.copy()
        query[parameter] = number
        return f"?{query.urlencode()}{anchor}"

    has_next = page.has_next() if callable(page.has_next) else page.has_next
    return {
        "page": page,
        "label": label,
        "first": page.number > 2 and address(1),
        "previous": page.number > 1 and address(page.number - 1),
        "next": has_next and address(page.number + 1),
    }


@register.inclusion_tag("pricing/fields.html")
def fields(form: forms.Form, names: str) -> dict[str, Any]:
    """`{% fields form "price unit" %}` draws those of these fields that the form has."""
    return {"fields": [form[name] for name in names.split() if name in form.fields]}

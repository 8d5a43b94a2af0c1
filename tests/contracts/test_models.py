import pytest
from django.core.exceptions import ValidationError

from contracts.dates import read_moment
from contracts.models import Contract, PriceType, Store
from tests.shop import load

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (PriceType(code="group"), "built in"),
        (PriceType(code="a:b"), "colon"),
        (Store(code="s", currency="XQZ"), "not a currency code"),
        (
            Contract(code="c", valid_from=read_moment("2030-02-01"), valid_until=read_moment("2030-01-01")),
            "end must come after the start",
        ),
    ],
)
def test_a_bad_record_is_refused(record, cause):
    with pytest.raises(ValidationError, match=cause):
        record.full_clean()


@pytest.mark.parametrize(
    ("model", "section", "link"), [(Contract, "contracts", "base"), (Store, "stores", "asset_store")]
)
def test_inheritance_cannot_loop(model, section, link):
    load(**{section: [{"code": "a"}, {"code": "b", link: "a"}]})
    first, second = model.objects.all()
    setattr(first, link, second)
    with pytest.raises(ValidationError, match="loop"):
        first.full_clean()

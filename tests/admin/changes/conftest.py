import pytest
from django.test import Client

VIEW = ("pricing.view_changeset", "pricing.view_offer")
ROLES = {
    "viewer": VIEW,
    "merchandiser": (*VIEW, "pricing.change_offer"),
    "approver": (*VIEW, "pricing.approve_changeset"),
    "both": (*VIEW, "pricing.change_offer", "pricing.approve_changeset"),
    "outsider": (),
}


@pytest.fixture
def as_role(make_staff):
    """`as_role("viewer")` is a client signed in as the user of that name."""
    clients = {}

    def client_of(role):
        if role not in clients:
            clients[role] = Client()
            clients[role].force_login(make_staff(role, *ROLES[role]))
        return clients[role]

    return client_of

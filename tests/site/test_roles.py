import pytest
from django.contrib.auth.models import Group, Permission, User
from django.core.management import call_command
from django.urls import reverse

from pricing.models import ChangeSet, Section
from pricing.services.changes.approval import permissions_to_make
from pricing_site.roles import create_roles
from tests.api.calls import user_in

TELLING = [
    *("pricing.view_offer", "pricing.change_offer", "catalog.add_product", "contracts.delete_contract"),
    *(
        "pricing.approve_changeset",
        "pricing.change_pricingsettings",
        "pricing.view_apitoken",
        "auth.view_user",
    ),
]


@pytest.mark.parametrize(
    ("role", "held"),
    [
        ("Viewer", TELLING[:1]),
        ("Merchandiser", TELLING[:4]),
        ("Approver", ["pricing.view_offer", "pricing.approve_changeset"]),
        ("Administrator", TELLING),
    ],
)
def test_each_role_has_its_permissions(db, role, held):
    assert list(filter(user_in(role).has_perm, TELLING)) == held


def test_a_merchandiser_may_make_every_change_but_to_the_settings(db):
    counts = {section: {"added": 1, "changed": 1, "removed": 1} for section in Section.values}
    counts["settings"] = {"changed": 1}
    needed = permissions_to_make(ChangeSet.objects.create(object_counts=counts))
    assert needed - user_in("Merchandiser").get_all_permissions() == {"pricing.change_pricingsettings"}
    assert needed <= user_in("Administrator").get_all_permissions()


def test_migrate_restores_a_role(transactional_db):
    Group.objects.filter(name="Approver").delete()
    call_command("migrate", verbosity=0)
    assert user_in("Approver").has_perm("pricing.approve_changeset")


def test_a_ready_made_role_is_described_and_cannot_be_changed(admin_client):
    page = reverse("admin:auth_group_change", args=[Group.objects.get(name="Viewer").pk])
    assert "Sees everything but users and tokens" in admin_client.get(page).text
    assert admin_client.post(page, {"name": "Renamed"}).status_code == 403


def test_roles_are_not_called_groups(admin_client):
    assert "Add role" in admin_client.get(reverse("admin:auth_group_changelist")).text


def test_a_user_added_with_a_role_can_work_at_once(db, client):
    client.force_login(user_in("Administrator"))
    passwords = dict.fromkeys(("password1", "password2"), "four tiers of bolts")
    role = Group.objects.get(name="Viewer")
    client.post(reverse("admin:auth_user_add"), {"username": "new", "groups": role.pk, **passwords})
    assert client.login(username="new", password="four tiers of bolts")
    assert client.get(reverse("admin:catalog_product_changelist")).status_code == 200


def test_only_a_superuser_makes_or_changes_one(client, admin_user):
    administrator = user_in("Administrator")
    client.force_login(administrator)
    form = {"username": "renamed", "is_active": "on", "is_staff": "on", "is_superuser": "on"}
    assert client.post(reverse("admin:auth_user_change", args=[admin_user.pk]), form).status_code == 403
    assert client.post(reverse("admin:auth_user_password_change", args=[admin_user.pk])).status_code == 403
    client.post(reverse("admin:auth_user_change", args=[administrator.pk]), form)
    assert not User.objects.get(username="renamed").is_superuser


def test_sales_only_looks_and_sees_no_cost(db):
    held = user_in("Sales").get_all_permissions()
    assert {"pricing.view_offer", "contracts.view_account", "contracts.view_contract"} <= held
    assert [name for name in held if ".view_" not in name or name.endswith(("cost", "rule"))] == []


@pytest.mark.parametrize("held", [[], ["view_account"], ["view_offer", "view_cost", "change_offer"]])
def test_a_sites_own_sales_role_is_left_alone(admin_client, held):
    own = Group.objects.get(name="Sales")
    ready_made = set(own.permissions.all())
    own.permissions.set(Permission.objects.filter(codename__in=held))
    for _ in range(2):
        create_roles(using="default")
    assert set(own.permissions.values_list("codename", flat=True)) == set(held)
    spare = Group.objects.get(name="Sales (ready-made)")
    assert set(spare.permissions.all()) == ready_made
    answers = [
        admin_client.post(reverse("admin:auth_group_change", args=[role.pk]), {"name": f"New {role.pk}"})
        for role in (spare, own)
    ]
    assert [each.status_code for each in answers] == [403, 302]


def test_migrating_again_makes_no_second_sales_role(db):
    create_roles(using="default")
    assert Group.objects.filter(name__startswith="Sales").count() == 1

from django.contrib.auth.models import Group, Permission, User

from pricing.services.costs import may_see_costs


def test_whoever_saw_offers_before_the_upgrade_sees_costs_after_it(site):
    holders = {
        codename: set(Group.objects.filter(permissions=Permission.objects.get(codename=codename)))
        for codename in ("view_offer", "view_cost")
    }
    assert holders["view_cost"] == holders["view_offer"] - {Group.objects.get(name="Sales")}
    assert may_see_costs(User.objects.get(username="auditor"))
    assert may_see_costs(User.objects.get(username="viewer"))
    assert not may_see_costs(User.objects.create_user("new", is_staff=True))
    assert not may_see_costs(None)

"""Costs and margins get a permission of their own. Whoever could see offers, and so costs, is given it."""

from django.conf import settings
from django.db import migrations


def give_to_viewers_of_offers(apps, schema_editor):
    permissions = apps.get_model("auth", "Permission").objects.using(schema_editor.connection.alias)
    offers = permissions.filter(content_type__app_label="pricing", codename="view_offer").first()
    if offers is None:  # A new site, whose permissions are made after its migrations.
        return
    costs, _ = permissions.get_or_create(
        content_type_id=offers.content_type_id,
        codename="view_cost",
        defaults={"name": "Can view costs and margins"},
    )
    costs.group_set.add(*offers.group_set.all())
    costs.user_set.add(*offers.user_set.all())


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("contenttypes", "0002_remove_content_type_name"),
        ("pricing", "0005_revision_marks"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="offer", options={"permissions": [("view_cost", "Can view costs and margins")]}
        ),
        migrations.RunPython(give_to_viewers_of_offers, migrations.RunPython.noop),
    ]

from django.db import migrations


def create_units(apps, schema_editor):
    units = apps.get_model("catalog", "Unit").objects.using(schema_editor.connection.alias)
    for code, decimals in (("each", 0), ("kg", 3)):
        units.get_or_create(code=code, defaults={"name": code, "decimals": decimals})


class Migration(migrations.Migration):
    dependencies = [("catalog", "0001_initial")]
    operations = [migrations.RunPython(create_units, migrations.RunPython.noop)]

from django.db import migrations

from webapp.storage.immutable import refuse_changes


class Migration(migrations.Migration):
    dependencies = [("turbines", "0001_initial")]
    operations = [refuse_changes("turbines_modelversion")]

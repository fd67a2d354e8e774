from django.db import migrations

from webapp.storage.immutable import refuse_changes


class Migration(migrations.Migration):
    dependencies = [("life", "0001_initial")]
    operations = [refuse_changes("life_assessment", when="OLD.result IS NOT NULL")]

from django.db import migrations

from webapp.storage.immutable import refuse_changes


class Migration(migrations.Migration):
    dependencies = [("runs", "0001_initial")]
    operations = [
        refuse_changes("runs_run", when="OLD.finished_at IS NOT NULL"),
        refuse_changes("runs_gaugeresult"),
    ]

from django.db import migrations

from webapp.storage.immutable import refuse_changes

CITATIONS = ("reports_citedrun", "reports_citedupload")
IS_ARCHIVED = """
    CREATE FUNCTION report_is_archived(report bigint) RETURNS boolean LANGUAGE sql
    AS 'SELECT EXISTS (SELECT FROM reports_report WHERE id = report AND number IS NOT NULL)'
"""


class Migration(migrations.Migration):
    dependencies = [("reports", "0001_initial")]
    operations = [
        refuse_changes("reports_report", "OLD.number IS NOT NULL", "UPDATE OR DELETE"),
        migrations.RunSQL(IS_ARCHIVED, "DROP FUNCTION report_is_archived"),
        *(
            refuse_changes(table, "report_is_archived(OLD.report_id)", "UPDATE OR DELETE")
            for table in CITATIONS
        ),
        *(
            migrations.RunSQL(
                f"""CREATE TRIGGER refuse_addition BEFORE INSERT OR UPDATE ON {table} FOR EACH ROW
                WHEN (report_is_archived(NEW.report_id)) EXECUTE FUNCTION refuse_change()""",
                f"DROP TRIGGER refuse_addition ON {table}",
            )
            for table in CITATIONS
        ),
    ]

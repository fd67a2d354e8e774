"""Rows that the database itself refuses to change."""

from django.db import migrations


def refuse_changes(table: str, when: str = "true", events: str = "UPDATE") -> migrations.RunSQL:
    """A migration step. `when` is SQL on the row as it was, such as `OLD.archived`."""
    return migrations.RunSQL(
        f"""
        CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE integrity_constraint_violation
                USING MESSAGE = 'This row of ' || TG_TABLE_NAME || ' can never change.';
        END $$;
        CREATE TRIGGER refuse_change BEFORE {events} ON {table}
            FOR EACH ROW WHEN ({when}) EXECUTE FUNCTION refuse_change();
        """,
        f"DROP TRIGGER refuse_change ON {table}",
    )

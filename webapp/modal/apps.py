from typing import Any

from django.apps import AppConfig


class ModalConfig(AppConfig):
    name = "webapp.modal"

    def ready(self) -> None:
        from webapp.records.models import records_arrived

        records_arrived.connect(track_new_records)


def track_new_records(turbine: Any, records: list[Any], **_: Any) -> None:
    for survey in turbine.surveys.filter(follows_new_records=True):
        from webapp.modal.launch import add_records  # it loads all of the modal analysis

        add_records(survey, turbine.records.filter(pk__in=[record.pk for record in records]))

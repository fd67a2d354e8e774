from django.apps import AppConfig


class BatchesConfig(AppConfig):
    name = "webapp.batches"

    def ready(self) -> None:
        from webapp.batches.following import analyse_arrivals
        from webapp.records.signals import records_arrived

        records_arrived.connect(analyse_arrivals)

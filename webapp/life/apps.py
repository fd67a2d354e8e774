from django.apps import AppConfig


class LifeConfig(AppConfig):
    name = "webapp.life"

    def ready(self) -> None:
        from webapp.batches.signals import batch_finished
        from webapp.life.launch import start_waiting

        batch_finished.connect(start_waiting)

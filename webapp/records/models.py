from django.contrib.auth.models import User
from django.db import models

from estimation.records.record import Record as Signals
from webapp.storage.series import load_series
from webapp.teams.models import Owned
from webapp.turbines.models import Turbine

SENSOR_PREFIX = "sensor:"
SCADA_SIGNALS = ("yaw", "wind_speed", "rotor_speed")


class Upload(Owned):
    """A file exactly as it came. `checksum` fetches it from storage."""

    team_path = "turbine__team"
    turbine = models.ForeignKey(Turbine, models.CASCADE, related_name="uploads")
    name = models.TextField()
    size = models.BigIntegerField()
    checksum = models.CharField(max_length=64)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["turbine", "checksum"], name="one_upload_per_checksum")
        ]

    def __str__(self) -> str:
        return self.name


class Record(Owned):
    """One stretch of clean signals. `checksum` fetches its Parquet series from storage."""

    team_path = "turbine__team"
    turbine = models.ForeignKey(Turbine, models.CASCADE, related_name="records")
    upload = models.ForeignKey(Upload, models.RESTRICT, null=True, related_name="records")
    name = models.TextField()
    start = models.DateTimeField(null=True)
    duration = models.FloatField()
    sample_rate = models.FloatField()
    checksum = models.CharField(max_length=64)
    channels = models.JSONField(default=list)
    state = models.CharField(max_length=20)
    yaw = models.FloatField(null=True)
    yaw_spread = models.FloatField(null=True)
    wind_speed = models.FloatField(null=True)
    rotor_speed = models.FloatField(null=True)
    simulated = models.BooleanField(default=False)
    warnings = models.JSONField(default=list)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        indexes = [models.Index(fields=["turbine", "start"])]
        constraints = [
            models.UniqueConstraint(fields=["turbine", "checksum"], name="one_record_per_checksum")
        ]

    def __str__(self) -> str:
        return self.name

    def load(self) -> Signals:
        columns, _ = load_series(self.checksum)
        return Signals(
            name=self.name,
            sample_rate=self.sample_rate,
            channels={name: columns[SENSOR_PREFIX + name] for name in self.channels},
            start=self.start,
            warnings=tuple(self.warnings),
            simulated=self.simulated,
            **{name: columns.get(name) for name in SCADA_SIGNALS},
        )

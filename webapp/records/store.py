from estimation.records.record import Record as Signals
from estimation.records.state import conditions_of
from webapp.records.models import SCADA_SIGNALS, SENSOR_PREFIX, Record, Upload
from webapp.storage.series import store_series
from webapp.turbines.models import Turbine


def store_record(turbine: Turbine, signals: Signals, upload: Upload | None = None) -> Record:
    """The same signals at the same time are stored once, whatever they are called."""
    columns = {SENSOR_PREFIX + name: values for name, values in signals.channels.items()}
    scada = {name: getattr(signals, name) for name in SCADA_SIGNALS}
    columns |= {name: values for name, values in scada.items() if values is not None}
    start = signals.start.isoformat() if signals.start else None
    checksum = store_series(columns, {"sample_rate": signals.sample_rate, "start": start})
    details = {
        "upload": upload,
        "name": signals.name,
        "start": signals.start,
        "duration": signals.duration,
        "sample_rate": signals.sample_rate,
        "channels": list(signals.channels),
        "simulated": signals.simulated,
        "warnings": list(signals.warnings),
        **dict(conditions_of(signals, turbine.current.spec.rotor)),
    }
    return Record.objects.get_or_create(turbine=turbine, checksum=checksum, defaults=details)[0]

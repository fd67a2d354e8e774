from django.core.files.base import ContentFile

from tests.support.routes import ANALYST, VIEWER, Route
from webapp.records.intake import receive_files


def routes(world):
    turbine, record = [world.turbine.pk], [world.record.pk]
    file = ContentFile(b"time,ch1\n0,1\n0.1,2\n", "logger.csv")
    delivery = receive_files(world.turbine, [file], world.owner)
    entry = delivery.entries.get()
    return [
        Route("records:list", turbine, get=VIEWER),
        Route("records:coverage", turbine, get=VIEWER),
        Route("records:curve", turbine, get=VIEWER),
        Route("records:upload", turbine, get=ANALYST, post=ANALYST),
        Route("records:mapping_file", turbine, get=VIEWER),
        Route("records:import", [delivery.pk], get=VIEWER),
        Route("records:mapping", [entry.pk], get=ANALYST, post=ANALYST),
        Route("records:raw_file", [entry.upload_id], get=VIEWER),
        Route("records:detail", record, get=VIEWER),
        Route("records:signals", record, get=VIEWER),
        Route("records:export", record, get=VIEWER),
        Route("records:set_aside", record, post=ANALYST, data={"restore": "1"}),
    ]

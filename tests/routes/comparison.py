from tests.support.routes import VIEWER, Route
from tests.support.runs import settings_with
from webapp.runs.launch import launch_run


def routes(world):
    choices = settings_with(), settings_with(method="mde")
    runs = [launch_run(world.record, world.turbine.current, c, world.owner).pk for c in choices]
    world.run_jobs()
    query = {"run": runs, "gauge": "S6_A"}
    return [
        Route("comparison:page", get=VIEWER, query=query),
        Route("comparison:chart", ["history"], get=VIEWER, query=query),
        Route("comparison:table", ["xlsx"], get=VIEWER, query=query),
    ]

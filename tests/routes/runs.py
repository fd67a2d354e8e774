from tests.support.routes import ANALYST, VIEWER, Route
from tests.support.runs import settings_with
from webapp.runs.launch import launch_run


def routes(world):
    made = launch_run(world.record, world.turbine.current, settings_with(), world.owner)
    world.run_jobs()
    fit = world.turbine.saved_fits.create(run=made, name="<script>private-fit</script>")
    turbine, run = [world.turbine.pk], [made.pk]
    return [
        Route("runs:list", turbine, get=VIEWER),
        Route("runs:new", turbine, get=ANALYST, post=ANALYST),
        Route("runs:detail", run, get=VIEWER),
        Route("runs:make_series", run, post=ANALYST),
        Route("runs:save_fit", run, post=ANALYST, data={"name": "Calm"}),
        Route("runs:delete_fit", [fit.pk], post=ANALYST),
        Route("runs:chart", [*run, "history"], get=VIEWER, query={"gauge": "S6_A"}),
        *(Route(f"runs:{name}", run, get=VIEWER) for name in ("series", "loads", "result")),
        *(Route(f"runs:{name}", [*run, "csv"], get=VIEWER) for name in ("table", "profile")),
    ]

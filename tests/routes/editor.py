from tests.support.routes import ANALYST, SIGNED_IN, Route


def routes(world):
    return [
        Route("editor:new", get=SIGNED_IN, post=ANALYST, data={"team": world.team.pk}),
        Route("editor:edit", [world.turbine.current.pk], get=ANALYST, post=ANALYST),
    ]

import pytest

from tests.support.samples import sample_turbine
from webapp.records.models import Record
from webapp.turbines.versions import add_version, create_turbine


def ids(page):
    return [item["id"] for item in page["items"]]


@pytest.fixture
def catalogue(turbine):
    def add(day, **more):
        usual = {"duration": 600, "sample_rate": 25, "state": "production", "name": f"day {day}"}
        start = f"2025-03-{day:02}T23:50Z"
        return Record.objects.create(turbine=turbine, checksum=day, start=start, **usual | more).pk

    return [
        add(1, wind_speed=0, yaw=350, state="idling"),
        add(2, wind_speed=9, yaw=10),
        add(3, wind_speed=15, yaw=180, quality="doubt"),
        add(4, standing="set-aside"),
    ]


def test_lists_hold_only_the_users_teams(api, team, turbine, owner, outsider):
    other = outsider.memberships.get().team
    create_turbine(other, sample_turbine())
    first, newest = turbine.current, add_version(turbine, sample_turbine().with_soil_scale(2))
    assert api.get("teams")["items"] == [{"id": team.pk, "name": team.name, "role": "analyst"}]
    (listed,) = api.get("turbines")["items"]
    assert (listed["id"], listed["model_version"]) == (turbine.pk, newest.pk)
    assert api.get("turbines", team=other.pk)["count"] == 0
    versions = api.get(f"turbines/{turbine.pk}/versions")
    assert ids(versions) == [first.pk, newest.pk]
    assert versions["items"][1]["model"]["structure"]["soil"]["scale"] == 2


@pytest.mark.parametrize(
    ("filters", "found"),
    [
        ({}, [0, 1, 2]),
        ({"date_from": "2025-03-02", "date_to": "2025-03-02"}, [1]),
        ({"state": "production", "quality": "usable"}, [1]),
        ({"wind_max": 0}, [0]),
        ({"wind_min": 9}, [1, 2]),
        ({"yaw_from": 340, "yaw_to": 20}, [0, 1]),
    ],
)
def test_records_are_filtered(api, turbine, catalogue, filters, found):
    page = api.get(f"turbines/{turbine.pk}/records", **filters)
    assert ids(page) == [catalogue[index] for index in found]


def test_paging_keeps_the_filter_and_skips_nothing_when_rows_go(api, turbine, catalogue):
    first = api.get(f"turbines/{turbine.pk}/records", state="production", limit=1)
    assert (first["count"], ids(first)) == (2, [catalogue[1]])
    assert first["items"][0]["start"] == "2025-03-02T23:50:00Z"
    Record.objects.filter(pk=catalogue[1]).update(standing="set-aside")
    Record.objects.filter(pk=catalogue[3]).update(standing="current", state="idling")
    second = api.get(first["next"])
    assert (ids(second), second["next"]) == ([catalogue[2]], None)


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ("wind_mn=3", "wind_mn: unknown filter; did you mean 'wind_min'?"),
        ("state=idling&state=run-up", "state: give it only once."),
        ("limit=1001", "limit: must be at most 1000, not '1001'."),
        ("wind_min=nan", "wind_min: must be"),
        ("state=parked", "state: must be 'idling', "),
        ("date_from=03/04/2025", "date_from: "),
        (f"after={10**30}", "after: must be"),
    ],
)
def test_a_wrong_filter_is_named(api, turbine, query, sentence):
    assert api.get(f"turbines/{turbine.pk}/records?{query}", 400).startswith(sentence)


def test_wrong_routes_and_methods_answer_in_json(api):
    assert "no such route" in api.get("turbines/one/records", 404)
    assert "no such route" in api.post("teams/", {}, 404)
    assert api.post("teams", {}, 405) == "This route takes only GET."
    assert "nothing with this id" in api.get(f"runs/{10**30}", 404)

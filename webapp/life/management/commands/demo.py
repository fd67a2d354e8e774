from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from webapp.jobs.control import wait_for
from webapp.life.demo import FARM, add_turbine, start_examples, start_life
from webapp.modal.launch import launch_survey
from webapp.teams.models import Role, Team


def _wait_for(*work: Any) -> None:
    wait_for(*(each.job for each in work))


class Command(BaseCommand):
    help = "Add a simulated farm to a team. Workers must be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--team", type=int, required=True, help="the team's id")

    def handle(self, *args: Any, **options: Any) -> None:
        team = Team.objects.filter(pk=options["team"]).first()
        if team is None or team.turbines.filter(name__in=[site.name for site in FARM]).exists():
            raise CommandError("There is no such team, or it has the demo farm already.")
        user = team.memberships.filter(role=Role.OWNER).earliest("pk").user
        delivery = add_turbine(FARM[0], team, user)
        _wait_for(delivery)
        first = delivery.turbine
        assessment = start_life(FARM[0], first, user)
        survey = launch_survey(first.records.all(), first.current, user)
        deliveries = {site: add_turbine(site, team, user) for site in FARM[1:]}

        # The first page needs one finished turbine. The rest is analysed behind it.
        _wait_for(assessment.batch, survey, *deliveries.values())
        assessment.refresh_from_db()
        _wait_for(assessment)
        for site, delivery in deliveries.items():
            start_life(site, delivery.turbine, user)
            launch_survey(delivery.turbine.records.all(), delivery.turbine.current, user)
        start_examples(survey, user)

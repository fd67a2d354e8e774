from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from webapp.jobs.control import wait_for
from webapp.life.demo import FARM, add_turbine, start_examples, start_life
from webapp.modal.launch import launch_survey
from webapp.teams.models import Role, Team


class Command(BaseCommand):
    help = "Add a simulated farm to a team. Workers must be running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--team", type=int, required=True, help="the team's id")

    def handle(self, *args: Any, **options: Any) -> None:
        team = Team.objects.filter(pk=options["team"]).first()
        if team is None or team.turbines.filter(name__in=[site.name for site in FARM]).exists():
            raise CommandError("There is no such team, or it has the demo farm already.")
        user = team.memberships.filter(role=Role.OWNER).earliest("pk").user
        deliveries = [add_turbine(site, team, user) for site in FARM]
        wait_for(*(delivery.job for delivery in deliveries))
        first, *others = [delivery.turbine for delivery in deliveries]

        # The first page needs one finished turbine. The rest goes on behind it.
        assessment = start_life(FARM[0], first, user)
        wait_for(assessment.batch.job, launch_survey(first.records.all(), first.current, user).job)
        assessment.refresh_from_db()
        wait_for(assessment.job)
        for site, turbine in zip(FARM[1:], others, strict=True):
            start_life(site, turbine, user)
        start_examples(first, user)
        for turbine in others:
            launch_survey(turbine.records.all(), turbine.current, user)

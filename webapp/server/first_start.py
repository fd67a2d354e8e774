"""What a new installation starts with."""

from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.crypto import get_random_string

from webapp.teams.members import create_team
from webapp.teams.models import Team

FIRST_USER = "owner"


def new_password() -> str:
    # No characters that look alike: this one is read off a terminal.
    return get_random_string(16, "abcdefghijkmnpqrstuvwxyzACDEFGHJKLMNPQRTUVWXY34679")


@transaction.atomic
def create_first_team() -> Team | None:
    """The first user and their team; None if the installation already has users."""
    if User.objects.exists():
        return None
    return create_team("My team", User.objects.create_user(FIRST_USER, is_staff=True))


def first_password(kept: Path) -> str | None:
    """The first user's generated password, for as long as nobody has logged in with it."""
    user = User.objects.filter(username=FIRST_USER, is_staff=True, last_login=None).first()
    if user and not user.has_usable_password():
        kept.touch(mode=0o600)
        kept.write_text(new_password())
        user.set_password(kept.read_text())
        user.save()
    if user and kept.exists() and user.check_password(kept.read_text()):
        return kept.read_text()
    kept.unlink(missing_ok=True)
    return None

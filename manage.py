#!/usr/bin/env python
"""Django's management commands, on the same database as `mudline up`."""

import os
import sys

from django.core.management import execute_from_command_line

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webapp.settings.production")
    execute_from_command_line(sys.argv)

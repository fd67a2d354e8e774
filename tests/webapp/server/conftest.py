import uuid
from contextlib import closing

import psycopg2
import pytest


@pytest.fixture
def new_database(postgres):
    """`new_database()` is the URL of an empty database on the tests' server."""

    def create():
        name = f"empty_{uuid.uuid4().hex}"
        with closing(psycopg2.connect(postgres[1])) as server:
            server.autocommit = True
            server.cursor().execute(f"CREATE DATABASE {name}")
        return f"{postgres[1].rpartition('/')[0]}/{name}"

    return create

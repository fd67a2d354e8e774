pytest_plugins = [
    "tests.support.services",
    "tests.support.accounts",
    "tests.support.jobs",
    "tests.support.browser",
    "tests.support.runs",
]

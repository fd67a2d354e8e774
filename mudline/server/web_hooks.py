"""Gunicorn's configuration module."""

import gc
from importlib import import_module

from webapp.core.without_pandas import keep_pandas_out


def when_ready(server: object) -> None:
    """Before the web processes fork, so that the first chart of a spectrum stalls none of them."""
    keep_pandas_out()
    import_module("scipy.signal")
    gc.freeze()  # or each full collection stalls a request, to walk all that is imported

"""What a user can tell the reader where a file does not say it."""

from typing import Literal

from estimation.types import Frozen


class ReadOptions(Frozen):
    date_order: Literal["day-first", "month-first"] | None = None

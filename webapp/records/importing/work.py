"""What an import's steps need from whoever runs them: a worker, or `mudline import`."""

from contextlib import AbstractContextManager
from typing import Protocol


class Work(Protocol):
    def progress(self, stage: str, done: float) -> None: ...

    def storing(self) -> AbstractContextManager[None]:
        """A transaction for one whole piece of the outcome."""

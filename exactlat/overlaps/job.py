"""A budget, with the job's name and the advice to put in its LimitError."""

from typing import NamedTuple

from exactlat.runtime.budget import Budget


class StagedJob(NamedTuple):
    budget: Budget
    name: str
    instead: str  # what the refusal advises

    def admit(self, seconds: float = 0, memory: float = 0) -> None:
        """Raise LimitError unless the next stage fits. Later ones cannot be foreseen."""
        self.budget.check()
        self.budget.admit(f"the next stage of {self.name}", seconds, memory, self.instead)

"""What is remembered of each user of a switch, under a code and never a name."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from phasewell.gui.memory import Memory


@dataclass(frozen=True)
class Person:
    """Each key is one of the form's, or else the user's window's own."""

    code: str
    memory: Memory = field(default_factory=Memory)

    def answer(self, key: str) -> tuple[str, ...]:
        return self.memory.answer(f"{key} of {self.code}")

    def keep(self, answers: Mapping[str, tuple[str, ...]]) -> None:
        if self.code:
            self.memory.keep({f"{key} of {self.code}": own for key, own in answers.items()})

    def enrol(self, answers: Mapping[str, tuple[str, ...]]) -> None:
        """Keep the answers, and offer this person in the start window."""
        self.keep(answers)
        self.memory.keep({"people": tuple(sorted({self.code, *self.memory.answer("people")}))})

"""Several runs reviewed in one go, with one history of changes."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from phasewell.recording.opening import open_recording
from phasewell.recording.review import Review, counted_statuses

Place = tuple[int, int]
"""A run and a trial of it, from 0."""


class Reviews:
    """A run is opened when it is first needed."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = paths
        self._open: dict[int, Review] = {}
        self.done: list[Place] = []
        self.undone: list[Place] = []

    def run(self, number: int) -> Review:
        if number not in self._open:
            self._open[number] = Review(open_recording(self.paths[number]))
        return self._open[number]

    def change(self, place: Place, edit: Callable[[Review], None]) -> None:
        before = (review := self.run(place[0])).n_changes
        edit(review)
        if review.n_changes > before:
            self.done.append(place)
            self.undone.clear()

    def undo(self) -> Place:
        """Returns where the change was made. There must be one."""
        self.run(self.done[-1][0]).undo()
        self.undone.append(self.done.pop())
        return self.undone[-1]

    def redo(self) -> Place:
        self.run(self.undone[-1][0]).redo()
        self.done.append(self.undone.pop())
        return self.done[-1]

    def next_suggestion(self, after: Place) -> Place | None:
        """It goes round to the beginning."""
        count = len(self.paths)
        for step in range(count + 1):
            run = (after[0] + step) % count
            if "suggested-eyes" in counted_statuses(self.paths[run]):
                for at, trial in enumerate(self.run(run).trials):
                    if trial.status == "suggested-eyes" and (step or at > after[1]):
                        return run, at
        return None

    def counts(self) -> Counter[str]:
        """Of trials by their status, practice aside."""
        return Counter(status for path in self.paths for status in counted_statuses(path))

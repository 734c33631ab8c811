"""Waiting for the answer to a question, from a person or from the simulated subject."""

import math
from collections import deque
from collections.abc import Callable

from phasewell.experiment.protocol.timeline import Answer, Cue, Question
from phasewell.stream.source import Responsive

_MOST_KEYS = 64
"""How many key presses are remembered."""

Wait = Callable[[float, Callable[[], bool]], None]
"""A function that waits until a time, or until a condition holds if that is sooner."""


class AnswerKeys:
    """Keeps the subject's latest keys. Any thread may `press`, and the cue thread waits."""

    def __init__(self, wait_until: Wait, subject: Responsive | None) -> None:
        self._wait_until = wait_until
        self._subject = subject
        self._presses: deque[tuple[str, float]] = deque(maxlen=_MOST_KEYS)

    def press(self, key: str, pressed_s: float) -> None:
        self._presses.append((key, pressed_s))

    def wait_for_answer(self, cue: Cue, question: Question, at_s: float) -> tuple[Answer, float]:
        """Return the first answer and its time. Keys pressed before `at_s` do not count."""
        by_key = {answer.key: answer for answer in question.answers}
        replies: list[tuple[Answer, float]] = []

        def is_answered() -> bool:
            while self._presses and not replies:
                key, pressed_s = self._presses.popleft()
                if key in by_key and pressed_s >= at_s:
                    replies.append((by_key[key], pressed_s))
            return bool(replies)

        if self._subject:  # It answers after a delay, unless a person has pressed a key by then.
            choice, delay_s = self._subject.answer(cue.simulate, len(question.answers))
            self._wait_until(at_s + delay_s, is_answered)
            replies.append((question.answers[choice], at_s + delay_s))
        self._wait_until(math.inf, is_answered)
        return replies[0]

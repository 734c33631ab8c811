"""Turning the phases of a trial, as the file has them, into cues."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from phasewell.experiment.protocol import speller
from phasewell.experiment.protocol.following import KEYS_BY_FEEDBACK, check_keys, following
from phasewell.experiment.protocol.lists.items import Item
from phasewell.experiment.protocol.placing import with_places
from phasewell.experiment.protocol.response_keys import is_one_key, response_of
from phasewell.experiment.protocol.schema import (
    Mark,
    Phase,
    ProtocolTables,
    QuestionTable,
)
from phasewell.experiment.protocol.scope import MAX_COUNT, SHORTEST_S, Scope, entry_named
from phasewell.experiment.protocol.signal_tables import SignalTables
from phasewell.experiment.protocol.stimulus_files import StimulusFiles
from phasewell.experiment.protocol.timeline import (
    ANSWER_S,
    Answer,
    Cue,
    Moment,
    Question,
    Screen,
    total_s,
)
from phasewell.messages import Message
from phasewell.stream import SettingError
from phasewell.stream.settings import Key

_DECODER_FEEDBACK = ("mark", "item", "alert", "spell")
"""The kinds of feedback that show what a decoder found. With no decoder, they are left out."""


@dataclass(frozen=True)
class CueMaker:
    """Makes the cues of one run: it fills in names, finds the stimuli and draws random times.

    A method's `key` is where its phase or mark stands in the file, for an error to point at.
    """

    tables: ProtocolTables
    files: StimulusFiles
    signals: SignalTables
    rng: Random
    recognisable: Sequence[Item] = ()
    """The items that a decoder may recognise, which are those of the block's list."""

    def cues(self, phases: Sequence[Phase], scope: Scope, key: Key) -> tuple[Cue, ...]:
        """Return the cues of those phases that apply in this scope."""
        cues: list[Cue] = []
        for number, phase in enumerate(phases):
            phase_key = (*key, number)
            check_keys(phase, phase_key)
            if phase.feedback in _DECODER_FEEDBACK and not scope.holds("model", phase_key):
                continue
            if not scope.holds(phase.when, (*phase_key, "when")):
                continue
            if phase.feedback == "spell":
                cues.append(self._spelling_cue(phase, scope, phase_key))
            elif phase.feedback:
                cues.append(self._feedback_cue(phase, scope, phase_key))
            else:
                earlier_phases = [cue.phase for cue in cues]
                cues += self._phase_cues(phase, scope, phase_key, earlier_phases)
        return tuple(cues)

    def _spelling_cue(self, phase: Phase, scope: Scope, key: Key) -> Cue:
        """Return one cue that holds all the flashes that a freely chosen letter may take."""
        if phase.speller != "flash":
            raise SettingError((*key, "speller"), Message('spelling needs speller = "flash".'))
        # What the subject means to spell is not known, except to the simulator. So no flash is
        # logged as a target or a nontarget.
        flashes = [
            replace(cue, label=speller.FREE_FLASH) if cue.label else cue
            for cue in self._phase_cues(phase, scope, key)
        ]
        return Cue(
            phase=phase.name,
            duration_s=total_s(flashes),
            screen=flashes[0].screen,
            feedback="spell",
            parts=tuple(("", flash) for flash in flashes),
        )

    def _feedback_cue(self, phase: Phase, scope: Scope, key: Key) -> Cue:
        """Return a cue that depends on the signal, with a ready-made part for each outcome."""
        parts: list[tuple[str, Cue]] = []
        if phase.feedback == "mark":
            for outcome in ("yes", "no"):
                marked = phase.model_copy(update={"picture": f"pictures/mark-{outcome}.svg"})
                parts.append((outcome, self._phase_cues(marked, scope, key)[0]))
        elif phase.feedback == "item":
            for item in self.recognisable:
                if "trial" in item.fields:  # An item with a trial of its own does not fit here.
                    continue
                with item.blamed():
                    name = scope.text(item.fields["name"], key)
                    part = self._phase_cues(phase, scope.with_values(item.fields), key)[0]
                parts.append((name, part))
        elif phase.feedback == "alert" and not (phase.watch and phase.sound):
            raise SettingError(key, Message("an alert needs a sound, and a class to watch."))

        cue = self._phase_cues(phase, scope, key)[0]
        if phase.feedback in KEYS_BY_FEEDBACK:
            items = [scope.text(item.fields.get("name"), key) for item in self.recognisable]
            cue = replace(cue, following=following(phase, self.signals, items, scope, key))
        return replace(cue, feedback=phase.feedback or "", parts=tuple(parts), watch=phase.watch)

    def _phase_cues(
        self, phase: Phase, scope: Scope, key: Key, earlier_phases: Sequence[str] = ()
    ) -> list[Cue]:
        """Return a phase's one cue, or its many cues if it flashes the speller."""
        cue = self._plain_cue(phase, scope, key)
        cue = replace(cue, response=response_of(phase, cue, scope, key))
        has_switch = phase.until or phase.feedback == "switch"
        if has_switch and (phase.question or phase.speller or phase.marks):
            raise SettingError(
                key, Message("a phase with the switch has no question, speller or marks.")
            )
        if phase.speller == "flash" and self.tables.speller:
            return speller.flashes(cue, self.tables.speller, scope, self.rng)
        if phase.question:
            questions = self.tables.questions
            table = entry_named(questions, phase.question, "question", (*key, "question"))
            return [_with_question(cue, phase.question, table, scope, earlier_phases)]
        return [cue]

    def _plain_cue(self, phase: Phase, scope: Scope, key: Key) -> Cue:
        """Return a phase as a cue, still without its question, flashes or feedback."""
        picture_name = scope.text(phase.picture, (*key, "picture"))
        text = scope.text(phase.text, (*key, "text"))
        picture = self.files.picture(picture_name, (*key, "picture")) if picture_name else None
        sound, sound_s = self._sound(phase.sound, scope, (*key, "sound"))
        duration_s = self._duration_s(phase, sound_s, scope, (*key, "duration"))

        screen = with_places(Screen(text, picture), phase, scope, key)
        if phase.speller:
            screen = speller.with_grid(screen, self.tables.speller, scope, (*key, "speller"))
        label = phase.name if phase.event is None else phase.event
        return Cue(
            phase=phase.name,
            duration_s=duration_s,
            screen=screen,
            label=scope.text(label, (*key, "event")),
            code=scope.code(phase.code, (*key, "code")),
            sound=sound,
            moments=self._moments(phase.marks, duration_s, scope, (*key, "marks")),
            main=phase.main,
            until=phase.until or "",
            simulate=scope.text(phase.simulate, (*key, "simulate")),
        )

    def _sound(self, written: str | None, scope: Scope, key: Key) -> tuple[Path | None, float]:
        """Return the file of a sound and its length in seconds, or None and 0 for no sound."""
        name = scope.text(written, key)
        if not name:
            return None, 0.0
        return self.files.sound(name, key)

    def _duration_s(self, phase: Phase, sound_s: float, scope: Scope, key: Key) -> float:
        if phase.question or phase.speller == "flash":
            if phase.duration is not None or phase.marks:
                raise SettingError(
                    key, Message("a question or a flashing grid has no duration or marks.")
                )
            return ANSWER_S
        if phase.duration is None:
            if not sound_s:
                raise SettingError(key, Message("this is missing. Give seconds, or [least, most]."))
            return sound_s
        if not isinstance(phase.duration, tuple):
            return scope.number(phase.duration, key, least=SHORTEST_S)

        least_s = scope.number(phase.duration[0], key, least=SHORTEST_S)
        most_s = scope.number(phase.duration[1], key, least=SHORTEST_S)
        if least_s > most_s:
            raise SettingError(key, Message("give the shorter time first."))
        return round(self.rng.uniform(least_s, most_s), 3)

    def _moments(
        self, marks: Sequence[Mark], phase_s: float, scope: Scope, key: Key
    ) -> tuple[Moment, ...]:
        """Return the sounds and events within a phase, in order of time."""
        moments = []
        for number, mark in enumerate(marks):
            if scope.holds(mark.when, (*key, number, "when")):
                moments += self._mark_moments(mark, phase_s, scope, (*key, number))
        return tuple(sorted(moments, key=lambda moment: moment.at_s))

    def _mark_moments(self, mark: Mark, phase_s: float, scope: Scope, key: Key) -> list[Moment]:
        """Return a moment for a mark, and one more for each repeat that fits in the phase."""
        sound, sound_s = self._sound(mark.sound, scope, (*key, "sound"))
        if sound is None and not mark.event:
            raise SettingError(key, Message("a mark needs a sound, an event or both."))
        label = mark.event
        if sound and label is None:
            label = f"sound/{sound.stem}"
        length_s = scope.number(mark.duration, (*key, "duration"))
        first = Moment(
            at_s=scope.number(mark.at, (*key, "at")),
            label=scope.text(label, (*key, "event")),
            duration_s=length_s or sound_s,
            code=scope.code(mark.code, (*key, "code")),
            sound=sound,
            volume=mark.volume,
        )
        if first.at_s >= phase_s:
            raise SettingError(
                (*key, "at"), Message("the phase lasts only {seconds:g} s.", seconds=phase_s)
            )

        step_s = 0.0
        count = 1
        if mark.every is not None:
            step_s = scope.number(mark.every, (*key, "every"), least=phase_s / MAX_COUNT)
            room_s = phase_s - first.at_s - length_s
            # The margin keeps a rounding error from adding a repeat at the very end.
            count = max(math.ceil(room_s / step_s - 1e-9), 1)
        return [replace(first, at_s=first.at_s + number * step_s) for number in range(count)]


def _with_question(
    cue: Cue, name: str, table: QuestionTable, scope: Scope, earlier_phases: Sequence[str]
) -> Cue:
    """Return the cue with a question, and its possible answers, on the screen."""
    key = ("questions", name)
    answers: list[Answer] = []
    words_by_key: dict[str, str] = {}
    for number, answer in enumerate(table.answers):
        answer_key = (*key, "answers", number)
        pressed = str(answer.key).casefold()
        if not is_one_key(pressed) or pressed in words_by_key:
            raise SettingError(
                (*answer_key, "key"),
                Message(
                    "give each answer its own key: a character, space, left, right, up or down."
                ),
            )
        label = scope.text(answer.event or f"{name}/{pressed}", (*answer_key, "event"))
        answers.append(Answer(pressed, label, answer.code, epoch_label=answer.labels))
        words_by_key[pressed] = scope.text(answer.text, (*answer_key, "text"))

    epoch = _checked_epoch(table, earlier_phases, (*key, "epoch"))
    text = scope.text(table.text, (*key, "text"))
    screen = replace(cue.screen, text=text, choices=tuple(words_by_key.items()))
    return replace(cue, screen=screen, question=Question(name, tuple(answers), epoch))


def _checked_epoch(
    table: QuestionTable, earlier_phases: Sequence[str], key: Key
) -> tuple[str, float, float] | None:
    """Return the stretch that a question asks about, which is timed from an earlier phase."""
    epoch = table.epoch
    if epoch is None:
        return None
    entry_named(dict.fromkeys(earlier_phases), epoch.phase, "earlier phase", (*key, "phase"))
    if epoch.start >= epoch.end:
        raise SettingError(key, Message("its start must lie before its end."))
    return epoch.phase, epoch.start, epoch.end

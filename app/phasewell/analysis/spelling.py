"""Reading the letters off the recording of a P300 speller, ours or BCI2000's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

from phasewell.analysis.epochs import protocol_of
from phasewell.experiment.protocol.schema import SpellerTable
from phasewell.experiment.protocol.speller import FLASH_LABELS
from phasewell.recording.base import PRACTICE, ParameterValue, Recording
from phasewell.recording.marks import is_discarded
from phasewell.signals.speller import LetterEvidence
from phasewell.stream import Event

_BCI2000_FLASH_PREFIX = "StimulusCode/"

Flash = tuple[int, int]
"""The sample and the code of a flash. Codes count the rows from 1, and then the columns."""


@dataclass(frozen=True)
class Speller:
    """A speller's grid of signs, and the flashes that were recorded from it."""

    grid: tuple[tuple[str, ...], ...]
    letters: tuple[tuple[Flash, ...], ...]
    """For each letter that was spelled, the flashes that went into it."""

    def spell(self, evidence: Mapping[int, float]) -> str:
        """Return the text, from the log odds of a target at each flash's sample.

        A letter for which the evidence makes no choice is left out.
        """
        text = ""
        for flashes in self.letters:
            letter = LetterEvidence(n_rows=len(self.grid), n_columns=len(self.grid[0]))
            for sample, code in flashes:
                letter.add(code, evidence.get(sample, math.nan))
            if letter.choice:
                row, column = letter.choice
                text += self.grid[row][column]
        return text


def speller_in(recording: Recording) -> Speller | None:
    """Return the speller that a recording was made with, or None if it was not."""
    return _our_speller(recording) or _bci2000_speller(recording)


def _our_speller(recording: Recording) -> Speller | None:
    """Read the grid from the run's protocol. Each trial is a letter, and its flashes have codes.

    A discarded trial is no letter, unless the subject was given its letter all the same.
    """
    protocol = protocol_of(recording)
    if protocol is None or "speller" not in protocol.tables:
        return None
    with protocol.blamed("speller"):
        rows = SpellerTable.parse(protocol.tables["speller"]).rows
    given = {_detail(event, "trial") for event in recording.events if _is_letter_given(event)}
    flashes = [
        event
        for event in recording.events
        if _is_our_flash(event) and (not is_discarded(event) or _detail(event, "trial") in given)
    ]
    letters = []
    for _, in_trial in groupby(flashes, lambda event: _detail(event, "trial")):
        letters.append(tuple((event.sample, int(_detail(event, "code"))) for event in in_trial))
    return Speller(tuple(tuple(row) for row in rows), tuple(letters))


def _is_letter_given(event: Event) -> bool:
    return event.label.startswith("feedback/") and event.label != "feedback/none"


def _is_our_flash(event: Event) -> bool:
    """Tell a flash from any other phase that has a code."""
    is_flash = event.label.removeprefix(PRACTICE) in FLASH_LABELS
    return is_flash and _detail(event, "code").isdecimal()


def _bci2000_speller(recording: Recording) -> Speller | None:
    """Read a BCI2000 speller that has one grid, and as many sequences for every letter."""
    parameters = recording.parameters
    n_rows = _count(parameters.get("NumMatrixRows", ""))
    n_columns = _count(parameters.get("NumMatrixColumns", ""))
    n_sequences = _count(parameters.get("NumberOfSequences", ""))
    # The second column of a target's definition has the text that it enters.
    entered = [target[1] for target in parameters.get("TargetDefinitions", ()) if len(target) > 1]
    signs = [sign for sign in entered if isinstance(sign, str)]
    if not n_sequences or not signs or len(signs) != n_rows * n_columns:
        return None
    flashes = []
    for event in recording.events:
        code = event.label.removeprefix(_BCI2000_FLASH_PREFIX)
        if code.isdecimal():
            flashes.append((event.sample, int(code)))
    per_letter = n_sequences * (n_rows + n_columns)
    row_starts = range(0, len(signs), n_columns)
    letter_starts = range(0, len(flashes), per_letter)
    return Speller(
        grid=tuple(tuple(signs[start : start + n_columns]) for start in row_starts),
        letters=tuple(tuple(flashes[start : start + per_letter]) for start in letter_starts),
    )


def _count(value: ParameterValue) -> int:
    """Read a parameter that is a whole number, or a list that begins with one. Else return 0."""
    first = value if isinstance(value, str) or not value else value[0]
    if isinstance(first, str) and first.isdecimal():
        return int(first)
    return 0


def _detail(event: Event, name: str) -> str:
    return dict(event.details).get(name, "")

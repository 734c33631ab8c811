"""Free spelling: flashing the grid until the letter is sure, and showing it."""

from dataclasses import replace
from typing import TYPE_CHECKING

from phasewell.experiment.protocol.timeline import DECIDING_S, Cue, Screen
from phasewell.experiment.sitting.feedback.asking import Asking
from phasewell.experiment.sitting.presenter import Presenter
from phasewell.experiment.sitting.run_log import TrialRecord
from phasewell.signals.speller import LetterEvidence, target_log_odds

if TYPE_CHECKING:
    from phasewell.decoders import Decoder

_ENOUGH_CERTAINTY = 0.99
"""The flashing stops early once one sign is this likely."""
_FEWEST_SEQUENCES = 2
"""It never stops before this many sequences."""
_LETTER_SHOWN_S = 2.0


class Spelling:
    """Plays the phases in which the subject spells a letter of their own choice."""

    def __init__(self, presenter: Presenter, asking: Asking) -> None:
        self._presenter = presenter
        self._asking = asking
        self.text = ""
        """What the subject has spelled so far."""

    def play(self, decoder: "Decoder", cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Flash the grid, show the letter that all the flashes point to, and return its end.

        A trial that is to be repeated gives no letter, and one that has given its letter stands.
        """
        grid = cue.screen.grid
        record.flash_predictions.clear()
        at_s = self._flash_until_sure(cue, at_s, record)

        at_s += max(decoder.epoch[1], 0) / decoder.sfreq  # The last epoch has ended by then.
        self._asking.wait_for_samples(at_s)
        self._asking.wait_for(answer for _, answer in record.flash_predictions)
        cell = None
        sign = ""
        self._presenter.watch.let_go(record)
        choice = _evidence_so_far(grid, record).choice
        if choice and not record.will_be_repeated:
            row, column = choice
            cell = row * len(grid[0]) + column
            sign = grid[row][column]
        self.text += sign
        chosen = Cue(
            phase=cue.phase,
            duration_s=_LETTER_SHOWN_S,
            screen=Screen(self.text, grid=grid, target=cell),
            label=f"feedback/{sign or 'none'}",
        )
        return self._presenter.play(chosen, self._presenter.not_before(at_s + DECIDING_S), record)

    def _flash_until_sure(self, cue: Cue, at_s: float, record: TrialRecord) -> float:
        """Flashes go on while earlier ones are decoded, and stop only at the end of a sequence."""
        grid = cue.screen.grid
        parts_per_sequence = 2 * (len(grid) + len(grid[0]))  # A dark screen follows each flash.
        for number, (_, part) in enumerate(cue.parts):
            n_sequences, n_parts_beyond = divmod(number, parts_per_sequence)
            if n_parts_beyond == 0 and record.will_be_repeated:
                break
            if n_parts_beyond == 0 and n_sequences >= _FEWEST_SEQUENCES:
                self._presenter.let_workers_catch_up()
                if _evidence_so_far(grid, record).certainty >= _ENOUGH_CERTAINTY:
                    break
            screen = replace(part.screen, text=self.text)
            at_s = self._presenter.play(replace(part, screen=screen), at_s, record)
        return at_s


def _evidence_so_far(grid: tuple[str, ...], record: TrialRecord) -> LetterEvidence:
    evidence = LetterEvidence(n_rows=len(grid), n_columns=len(grid[0]))
    for code, answer in list(record.flash_predictions):  # The screen's thread may add to it.
        if answer.done():
            evidence.add(code, target_log_odds(answer.result()))
    return evidence

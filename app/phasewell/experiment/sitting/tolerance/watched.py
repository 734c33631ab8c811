"""Which of a trial's cues are held to the tolerance, and in which the EEG must be whole."""

from phasewell.experiment.protocol.timeline import Cue, Trial

_REST = "rest"
"""The name of a phase whose length does not matter, even if it comes before the task."""


def watched_cues(trial: Trial) -> range:
    """Return the places of the cues from the end of any opening rest to the last stimulus."""
    stimuli = [place for place, cue in enumerate(trial.cues) if is_stimulus(cue, trial)]
    if not (trial.is_analysed and stimuli):
        return range(0)
    first = 0
    while first < stimuli[0] and _is_rest(trial.cues[first]):
        first += 1
    return range(first, stimuli[-1] + 1)


def is_stimulus(cue: Cue, trial: Trial) -> bool:
    """Tell whether a cue is something that the subject must get at its time.

    In a trial with no main phase, that is anything that is shown but a rest.
    """
    if cue.main:
        return True
    if cue.question or cue.feedback in ("mark", "item", "alert"):
        return False
    has_own_event = cue.code is not None or cue.label not in ("", cue.phase)
    has_sound = bool(cue.sound) or any(moment.sound for moment in cue.moments)
    if has_own_event or has_sound or cue.response or cue.following or cue.screen.grid:
        return True
    is_shown = bool(cue.screen.text or cue.screen.picture)
    return is_shown and not trial.has_main_phase and not _is_rest(cue)


def needs_eeg(cue: Cue, trial: Trial) -> bool:
    """Tell whether a gap during a watched cue spoils its trial.

    In free spelling none does, since the flashes that it strikes are simply left out.
    """
    if any(other.feedback == "spell" for other in trial.cues):
        return False
    if cue.main or cue.following or cue.screen.grid:
        return True
    return not trial.has_main_phase and is_stimulus(cue, trial)


def _is_rest(cue: Cue) -> bool:
    return cue.phase.casefold() == _REST or cue.until == "on"

"""Setting up a live job's guard: the seed of its coins, and whose credit it draws on."""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from phasewell.engine.session.session import Session
from phasewell.errors import UserError
from phasewell.jobs.settings.switch import USUAL_FALSE_PER_HOUR
from phasewell.messages import Message
from phasewell.recording.bids.switch_log import GUARD, read_switch_log
from phasewell.recording.player import Player
from phasewell.stream import Source
from phasewell.switch.guard.ledger import Ledger
from phasewell.switch.guard.wager import FIRST_VERSION, GuardSettings, secret_seed
from phasewell.switch.model import Model

_SUBJECT_IN_NAME = re.compile(r"sub-([A-Za-z0-9]+)_")


@dataclass
class Guarding:
    """A guard's settings, or None with no guard, for as long as a job uses them.

    The job sets `session` once it has one, so that the credit which that ends with is kept.
    """

    settings: GuardSettings | None
    session: Session | None = None


@contextmanager
def guarding(
    per_hour: float | None, source: Source, person: str, seed: int | None = None
) -> Iterator[Guarding]:
    """Take a person's credit out of their ledger, and put back what is left at the end.

    A file is nobody's live use, so it has no ledger. The simulator's credit is kept apart from any
    person's. With no `seed`, the coins are secret.
    """
    if per_hour is None:
        yield Guarding(None)
        return
    settings = GuardSettings(per_hour, secret_seed() if seed is None else seed)
    if isinstance(source, Player):
        yield Guarding(settings)
        return
    holder = person.removeprefix("sub-")
    ledger = Ledger(f"simulated {holder}" if source.info.simulated else holder)
    settings = replace(settings, credit=ledger.take())
    guard = Guarding(settings)
    try:
        yield guard
    finally:
        ledger.put_back(guard.session.view.credit if guard.session else settings.first_credit)


def replayed_guard(header: Path, asked: bool, per_hour: float | None) -> GuardSettings | None:
    """Return the guard for a replay, with the budget `per_hour` if that is given.

    A run of ours gets the guard that it had. Any other file gets one only if it is `asked` for,
    and then the same coins each time.
    """
    stored = _stored_guard(header)
    if stored:
        return stored if per_hour is None else replace(stored, per_hour=per_hour)
    if not asked:
        return None
    return GuardSettings(USUAL_FALSE_PER_HOUR if per_hour is None else per_hour, seed=0)


def _stored_guard(header: Path) -> GuardSettings | None:
    for event, value in read_switch_log(header):
        if event.label != GUARD:
            continue
        try:
            return GuardSettings(**{"version": FIRST_VERSION, **json.loads(value)})
        except (ValueError, TypeError) as error:
            raise UserError(
                Message(
                    "The switch's log beside {name} is damaged ({error}).",
                    name=header.name,
                    error=error,
                )
            ) from error
    return None


def owner(model: Model) -> str:
    """Return whose switch this is: the subject in its first recording's name, or else a hash."""
    files = model.calibration.files
    subject = _SUBJECT_IN_NAME.match(files[0]) if files else None
    if subject:
        return subject[1]
    digest = hashlib.sha256(model.classifier.weights.tobytes())
    if model.pairs:  # A switch of clusters alone has no other weights.
        digest.update(model.pairs.weights.tobytes())
    return digest.hexdigest()[:16]

"""The facts about a subject that a sitting stores in `participants.tsv`."""

from phasewell.jobs.settings.sitting import SittingRequest
from phasewell.messages import Message
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.participants import contradictions

_OLDEST_STORED_AGE = 89
"""As in BIDS, since a greater age would single a person out."""


def facts_to_store(request: SittingRequest) -> dict[str, str]:
    """Return the subject's cells of the table, by their columns."""
    age = None if request.age is None else min(request.age, _OLDEST_STORED_AGE)
    facts = {"age": age, "sex": request.sex, "handedness": request.handedness}
    return {name: str(value) for name, value in facts.items() if value is not None}


def fact_warnings(request: SittingRequest, destination: Destination) -> list[Message]:
    """Warn of each fact that will not be stored as it was given."""
    code = f"sub-{destination.subject}"
    warnings = contradictions(destination.root, code, facts_to_store(request))
    if request.age is not None and request.age > _OLDEST_STORED_AGE:
        warning = Message(
            "An age above {oldest} is stored as {oldest}, as BIDS asks, since it would single a "
            "person out.",
            oldest=_OLDEST_STORED_AGE,
        )
        warnings.append(warning)
    return warnings

"""What the running contrast says of itself, alike in the console and in a job's result."""

from collections.abc import Sequence

from phasewell.dsp.chain import DENSE_CHANNELS
from phasewell.dsp.maps.running.contrast import Link
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.engine.threads.contrast.trials import OTHER_PHASES, OTHER_TIME
from phasewell.errors import listing
from phasewell.messages import Message, plural

PROGRAMS_CLASSES = {OTHER_TIME: Message("other time"), OTHER_PHASES: Message("other phases")}
"""The classes that the program names, which a window translates."""


def pair_name(link: Link, channels: Sequence[str]) -> str:
    return "–".join(channels[channel] for channel in link.channels)


def verdict(frame: ContrastFrame) -> Message:
    """Say in a sentence what has been shown so far."""
    findings = frame.findings
    if n_passing := len({link.channels for link in findings.links}):
        return plural(
            "The classes differ, and {n} pair passes the test.",
            "The classes differ, and {n} pairs pass the test.",
            n_passing,
        )
    if findings.classes_differ:
        return Message("The classes differ, but no single pair passes the test yet.")
    if findings.strongest:
        return Message("No difference is shown yet. The strongest pairs may be chance.")
    if sum(map(bool, findings.n_trials)) < 2:
        return Message("There is nothing to compare until two classes have had a trial.")
    return Message("No pair differs between the classes.")


def cautions(frame: ContrastFrame) -> list[Message]:
    """Say which trials are missing, and what else could make the classes differ."""
    sentences = []
    if frame.is_counting:
        sentences.append(Message("Earlier trials are still being counted."))
    if frame.uncounted_runs:
        runs = listing(frame.uncounted_runs)
        sentences.append(Message("The contrast could not count {runs}.", runs=runs))
    if frame.began_again and frame.counted_runs:
        sentences.append(
            Message("The contrast began again with the new map settings, from the finished runs.")
        )
    elif frame.began_again:
        sentences.append(Message("The contrast began again with the new map settings."))
    if frame.n_discarded:
        sentences.append(
            plural(
                "The contrast leaves out {n} marked trial.",
                "The contrast leaves out {n} marked trials.",
                frame.n_discarded,
            )
        )
    if frame.is_full:
        sentences.append(Message("The contrast is full, and counts no more trials."))
    if frame.findings.in_blocks:
        sentences.append(
            Message("The classes come in long blocks, so drift alone could make them differ.")
        )
    if frame.findings.strongest:
        sentences += reference_cautions(frame.reference, frame.findings.groups.shape[2])
    return sentences


def reference_cautions(reference: str, n_channels: int) -> list[Message]:
    """Warn if the reference mixes every channel into the others. It fits in a line or two."""
    if reference == "average":
        sentences = [Message("Under the average reference, places can mislead.")]
    elif reference == "median":
        sentences = [Message("Under the median reference, places can mislead.")]
    else:
        return []
    if n_channels >= DENSE_CHANNELS:
        sentences.append(Message("The Laplacian shows them better."))
    return sentences

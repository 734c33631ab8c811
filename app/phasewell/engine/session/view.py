"""Looking at a session. Nothing here waits, or changes it."""

from dataclasses import dataclass

from phasewell.engine.session.plan import Plan
from phasewell.engine.session.verdicts import JUDGED_S, Electrode, judge
from phasewell.engine.session.wiring import Wiring
from phasewell.engine.threads.contrast.stage import ContrastFrame
from phasewell.engine.threads.decider import NONE_YET
from phasewell.engine.threads.mapper import MapFrame
from phasewell.errors import RunError, listing
from phasewell.messages import Message, as_message
from phasewell.recording.player import Player
from phasewell.setting_names import named
from phasewell.stream import Block
from phasewell.switch.brain_switch import Decision
from phasewell.switch.controls import Controls
from phasewell.switch.deciding.pair_classifier import DrivingPair
from phasewell.switch.guard.check import Response

_VERDICTS_PER_S = 2
"""How often the electrodes are judged, in each second of signal."""


@dataclass(frozen=True)
class Status:
    """How well a session is keeping up with its source."""

    n_samples: int
    """The length of the time line that has been played, with its gaps."""
    lost_samples: int
    """Samples that the source never delivered."""
    skipped_samples: int
    """Samples that arrived, but that the slowest worker was too slow for."""
    delay_s: float
    """From the arrival of the latest block to the end of its processing, in the slowest worker."""
    measured_sfreq: float | None
    """A live source's rate by the host's clock. It is None for any other."""
    gap_error_s: float = 0.0
    """How far off the least sure gap may be, of those that only the clock could measure."""


class View:
    """The present state of a session, for a console or a job to show."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self.info = wiring.info
        self._rows = self.info.pick(self.plan.channels)
        self.channels = tuple(self.info.names[row] for row in self._rows)
        """The names of the channels that are mapped."""
        self.activations = wiring.activations
        """The samples at which the switch has fired."""
        self.findings = wiring.findings
        """Sentences about what the switch's spells of rest have shown."""
        self.decision_delays_s = wiring.decision_delays_s
        """From the arrival of a block to each of the latest decisions."""
        self.recording = wiring.source.recording if isinstance(wiring.source, Player) else None
        """The recording that is replayed, if that is the source."""
        # The latest verdicts, after what they depended on. It is one value, to be replaced whole.
        self._judged: tuple[object, tuple[Electrode, ...]] = (None, ())

    @property
    def plan(self) -> Plan:
        """The plan, with all that has been changed since the start."""
        return self._wiring.plan

    @property
    def frame(self) -> MapFrame:
        """The latest traces and maps."""
        return self._wiring.pipeline.mapper.frame

    @property
    def contrast(self) -> ContrastFrame | None:
        """The latest findings of the running contrast, if there is one."""
        stage = self._wiring.pipeline.mapper.contrast
        return stage.frame if stage else None

    @property
    def electrodes(self) -> tuple[Electrode, ...]:
        """The verdict on each mapped channel."""
        frame = self.frame
        marked = self.plan.marked
        tick = frame.stop * _VERDICTS_PER_S // self.info.sfreq
        circumstances = (tick, frame.conditions, marked)
        judged_in, electrodes = self._judged
        if circumstances != judged_in:
            block = self.recent(frame.stop - round(JUDGED_S * self.info.sfreq), frame.stop)
            signal = block.data[self._rows]
            electrodes = judge(signal, self.info, self.channels, marked, frame.conditions)
            self._judged = (circumstances, electrodes)
        return electrodes

    @property
    def unbroken(self) -> range:
        """The samples that have been played since the start, or since the last seek."""
        pipeline = self._wiring.pipeline
        return range(pipeline.acquisition.first, pipeline.ring.stop)

    @property
    def reached_by_seeking(self) -> int | None:
        """The furthest sample that was reached, if there has been a seek."""
        before_seek = self._wiring.furthest_before_seek
        if before_seek is None:
            return None
        return max(before_seek, self.unbroken.stop)

    @property
    def decisions(self) -> tuple[Decision, ...]:
        """The switch's decisions of the latest seconds."""
        decider = self._wiring.pipeline.decider
        return decider.recent if decider else ()

    @property
    def latest(self) -> Decision:
        """The switch's very latest decision."""
        decider = self._wiring.pipeline.decider
        return decider.latest if decider else NONE_YET

    @property
    def driving_pairs(self) -> tuple[DrivingPair, ...]:
        """The pairs of electrodes that raise the switch's score most, if it uses any."""
        decider = self._wiring.pipeline.decider
        return decider.driving_pairs() if decider else ()

    @property
    def controls(self) -> Controls:
        """How the switch is adjusted now, by its user or by the script of a replay."""
        decider = self._wiring.pipeline.decider
        return decider.wanted if decider else self.plan.controls

    @property
    def loose_electrodes(self) -> tuple[str, ...]:
        """The electrodes that the switch is doing without, unasked, until they mend."""
        decider = self._wiring.pipeline.decider
        return decider.loose if decider else ()

    @property
    def threshold(self) -> float:
        """The switch's threshold, as its controls have adjusted it."""
        model = self.plan.model
        return self.controls.threshold(model.trigger.threshold if model else 0)

    @property
    def credit(self) -> float:
        """The credit that the switch's guard has left."""
        decider = self._wiring.pipeline.decider
        return decider.credit if decider else 0.0

    @property
    def response(self) -> Response | None:
        """The user's involuntary response to a guard's "go", if a check has measured it."""
        return self._wiring.response

    @property
    def prompting_share(self) -> float:
        """The share of the switch's decisions during which its guard showed a prompt."""
        return self._wiring.n_prompted / max(self._wiring.n_decisions, 1)

    @property
    def finished(self) -> bool:
        """Whether the session has started, and all its threads have ended."""
        return self._wiring.finished

    @property
    def alarms(self) -> list[str]:
        """What the operator has to know now."""
        wiring = self._wiring
        alarms: list[RunError | Message | None] = [wiring.failure]
        if wiring.recorders:
            recorder = wiring.recorders[-1]
            alarms.append(recorder.failure or recorder.alarm)
        alarms += wiring.outputs.alarms
        if wiring.pipeline.signal_worker:
            alarms += wiring.pipeline.signal_worker.alarms
        if wiring.supervisor and not wiring.finished:
            alarms.append(wiring.supervisor.alarm)
        if self.loose_electrodes and not wiring.finished:
            alarms.append(_loose_alarm(self.loose_electrodes))
        failed_electrodes = self.latest.failed
        if failed_electrodes and not wiring.finished:
            alarms.append(_held_up_alarm(failed_electrodes))
        return [as_message(alarm) for alarm in alarms if alarm]

    @property
    def status(self) -> Status:
        wiring = self._wiring
        workers = wiring.pipeline.workers
        acquisition = wiring.pipeline.acquisition
        before_seek = wiring.counts_before_seek
        return Status(
            n_samples=before_seek.n_samples + acquisition.n_samples,
            lost_samples=before_seek.lost_samples + acquisition.lost_samples,
            skipped_samples=max((worker.skipped_samples for worker in workers), default=0),
            delay_s=max((worker.delay_s for worker in workers), default=0.0),
            measured_sfreq=wiring.supervisor.fit.sfreq if wiring.supervisor else None,
            gap_error_s=wiring.supervisor.gap_errors.largest_s if wiring.supervisor else 0.0,
        )

    @property
    def left_out(self) -> dict[str, float]:
        """For each mapped channel that has been flat or NaN, the share of the time that it was."""
        pipeline = self._wiring.pipeline
        n_seen = max(self.frame.stop - pipeline.start_sample, 1)
        counts = zip(self.channels, pipeline.mapper.n_left_out.tolist(), strict=True)
        return {name: count / n_seen for name, count in counts if count}

    def recent(self, start: int, stop: int) -> Block:
        """Return as much of a stretch of raw signal as the ring still holds, with NaN in gaps."""
        return self._wiring.pipeline.ring.peek(start, stop)


def _loose_alarm(electrodes: tuple[str, ...]) -> Message:
    return Message(
        "The switch is going on without {electrodes}, until the signal there is sound again. "
        "Check the contact.",
        electrodes=listing(electrodes),
    )


def _held_up_alarm(electrodes: tuple[str, ...]) -> Message:
    return Message(
        "The switch is held up by {electrodes}. Mend that, or go on without it: in the user's "
        "window, or with {setting}.",
        electrodes=listing(electrodes),
        setting=named("without"),
    )

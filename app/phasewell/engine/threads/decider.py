"""The switch worker. It has its own thread, so that no map can delay a decision."""

import math
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Signal
from phasewell.engine.threads.map_stages import TRACE_S
from phasewell.messages import Message
from phasewell.stream import Block, Gap
from phasewell.switch.brain_switch import Decision, Switch
from phasewell.switch.controls import Controls
from phasewell.switch.deciding.electrode_watch import ElectrodeWatch
from phasewell.switch.deciding.pair_classifier import DrivingPair
from phasewell.switch.guard.wager import GuardSettings, secret_seed
from phasewell.switch.model import Model


@dataclass(frozen=True)
class Change:
    """An adjustment of the switch: its controls are these from `sample` on."""

    sample: int
    controls: Controls


@dataclass(frozen=True)
class Given:
    """A report that the switch took at `sample`: when its user saw or heard one of its prompts."""

    sample: int
    prompted_at: int
    given_at: int


Scripted = Change | Given | Gap
"""What a replay has to repeat, in order to decide as the switch did live."""

News = Decision | Scripted
"""What the switch reports. A gap is a stretch that had arrived, and that it was too slow for."""

NONE_YET = Decision(sample=-1, score=math.nan, fired=False, hold=Message("warming up"))
"""What stands for the latest decision before there is one."""

_IN_A_GAP = Message("a gap in the signal")


class Decider:
    """Runs the switch on the signal, reports its news, and publishes the latest decisions.

    `rows` are those of the model's channels. In a replay, `script` has what was reported
    live, to be repeated. `guard_begun` is told of the guard that each restart makes.
    With `watch_electrodes`, it goes on without loose electrodes until they mend, and reports each
    such step as a change of the controls.
    """

    def __init__(
        self,
        model: Model,
        rows: list[int],
        start: int,
        report: Callable[[News], None],
        controls: Controls | None = None,
        script: Iterable[Scripted] = (),
        guard: GuardSettings | None = None,
        guard_begun: Callable[[int, GuardSettings], None] = lambda sample, guard: None,
        watch_electrodes: bool = False,
    ) -> None:
        self._model = model
        self._rows = np.array(rows)
        self._report = report
        self._guard = guard
        self._guard_begun = guard_begun
        self.wanted = controls or Controls()
        """The controls that the switch is to have. Any thread may set them."""
        self._switch = Switch(model, start, guard)
        self._switch.controls = self.wanted
        self._watch = ElectrodeWatch(model) if watch_electrodes else None
        self.loose: tuple[str, ...] = ()
        """The electrodes that the switch is doing without, though nobody has asked it to."""
        self._origin = 0  # The sample of the session that the switch counts as its sample 0.
        self._waiting: list[Signal] = []
        """Signal that completes no decision yet. Handing over each small block would cost more."""

        # What is to happen at samples still to come, in order.
        self._skips = deque(entry for entry in script if isinstance(entry, Gap))
        self._changes = deque(entry for entry in script if isinstance(entry, Change))
        self._scripted_reports = deque(entry for entry in script if isinstance(entry, Given))
        self._restarts: deque[int] = deque()
        self._prompt_reports: deque[tuple[int, int]] = deque()  # Any thread may add to it.

        n_shown = math.ceil(TRACE_S * model.sfreq / model.windows.hop) + 2
        self._recent: deque[Decision] = deque(maxlen=n_shown)
        self.recent: tuple[Decision, ...] = ()
        """The decisions of as many seconds as the traces show, when `publish` was last called."""
        self.latest = NONE_YET
        """The very latest decision. Unlike `recent`, it never waits for `publish`."""
        self.done = start
        """Every sample before this has been decided on."""

    @property
    def next_sample(self) -> int:
        """The sample that the next decision waits for."""
        hop = self._model.windows.hop
        return self.done + hop - 1 - (self.done - self._origin) % hop

    @property
    def credit(self) -> float:
        """The credit that the switch's guard has left."""
        return self._switch.credit

    def driving_pairs(self) -> tuple[DrivingPair, ...]:
        """List the pairs that raise the switch's score most just now. Any thread may ask."""
        return self._switch.driving_pairs()

    def restart_at(self, sample: int) -> None:
        """Start afresh from a sample still to come, as a replay of a recording from there will."""
        self._restarts.append(sample)

    def prompt_given(self, prompted_at: int, given_at: int) -> None:
        """Report when the prompt that began at `prompted_at` was given. Any thread may."""
        self._prompt_reports.append((prompted_at, given_at))

    def take(self, item: Block | Gap) -> None:
        """Process an item in pieces, cut wherever a restart, a skip or a change is due."""
        while self.done < item.stop:
            start = self.done
            self._do_what_is_due(start)
            stop = self._next_cut(start, item.stop)
            if isinstance(item, Gap):
                self._pass_over(Gap(start, stop, overrun=item.overrun))
            elif self._skips and self._skips[0].start <= start:
                self._pass_over(Gap(start, stop))
            else:
                self._waiting.append(item.data[self._rows, start - item.start : stop - item.start])
                if stop > self.next_sample:
                    self._decide()
            self.done = stop

    def publish(self) -> None:
        self.recent = tuple(self._recent)

    def _do_what_is_due(self, sample: int) -> None:
        while self._restarts and self._restarts[0] <= sample:
            self._restart(self._restarts.popleft())
        while self._skips and self._skips[0].stop <= sample:
            self._skips.popleft()
        while self._changes and self._changes[0].sample <= sample:
            self.wanted = self._changes.popleft().controls
        wanted = self.wanted  # It is read once, since another thread may set it.
        if self._watch:
            without = self._watch.without(wanted.without)
            self.loose = self._watch.loose
            if self.loose:
                wanted = replace(wanted, without=without)
        if wanted != self._switch.controls:
            self._decide()
            self._switch.controls = wanted
            self._report(Change(sample, wanted))
        self._pass_on_prompt_reports(sample)

    def _pass_on_prompt_reports(self, sample: int) -> None:
        while self._scripted_reports and self._scripted_reports[0].sample <= sample:
            scripted = self._scripted_reports.popleft()
            self.prompt_given(scripted.prompted_at, scripted.given_at)
        while self._prompt_reports:
            prompted_at, given_at = self._prompt_reports.popleft()
            if self._switch.prompt_given(prompted_at - self._origin, given_at - self._origin):
                self._report(Given(sample, prompted_at, given_at))

    def _restart(self, origin: int) -> None:
        """Make a new switch, which counts its samples from `origin`."""
        self._decide()
        self._origin = origin
        guard = self._guard
        if guard:  # It keeps its credit, and must not toss the same coins again.
            seed = secret_seed() if origin else guard.seed
            guard = replace(guard, seed=seed, credit=self.credit)
            self._guard_begun(origin, guard)
        self._switch = Switch(self._model, 0, guard)

    def _next_cut(self, start: int, stop: int) -> int:
        """Return the first sample after `start` at which something is due, or else `stop`."""
        cuts = [stop]
        if self._watch:  # Its advice may change with each decision.
            cuts.append(self.next_sample + 1)
        if self._restarts:
            cuts.append(self._restarts[0])
        if self._skips:
            cuts += [self._skips[0].start, self._skips[0].stop]
        if self._changes:
            cuts.append(self._changes[0].sample)
        if self._scripted_reports:
            cuts.append(self._scripted_reports[0].sample)
        return min(cut for cut in cuts if cut > start)

    def _decide(self) -> None:
        """Run the switch on the waiting signal, and report decisions on the session's time line."""
        if not self._waiting:
            return
        signal = np.concatenate(self._waiting, axis=1)
        self._waiting.clear()
        for decision in self._switch.process(signal):
            placed = replace(
                decision,
                sample=self._origin + decision.sample,
                prompted_at=self._origin + decision.prompted_at,
                trials=tuple(trial.moved(self._origin) for trial in decision.trials),
            )
            self._recent.append(placed)
            self.latest = placed
            self._report(placed)
        if self._watch:
            self._watch.process(signal, may_take_back=not self.latest.prompt)

    def _pass_over(self, gap: Gap) -> None:
        """Hold the switch for a gap. Only one that toggles stays on through it.

        Any prompt stays up, since the guard settles it only at the next decision.
        """
        self._decide()
        self._switch.skip(gap.n_samples)
        if self._watch:
            self._watch.skip(gap.n_samples)
        was_on = bool(self._recent) and self._recent[-1].on
        stays_on = was_on and self.wanted.mode == "toggle"
        held = Decision(
            sample=gap.stop - 1,
            score=math.nan,
            fired=False,
            hold=_IN_A_GAP,
            on=stays_on,
            prompt=self.latest.prompt,
            prompted_at=self.latest.prompted_at,
            offered=self.latest.offered,
            checking=self.latest.checking,
        )
        self._recent.append(held)
        self.latest = held
        if was_on and not stays_on:
            self._report(held)  # Or a key would stay down for the whole gap.
        if gap.overrun:
            self._report(gap)

"""What a session that has ended reports, in words and as fields."""

import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from phasewell.engine.session.plan import lag_warning
from phasewell.engine.session.session import Session
from phasewell.engine.session.view import View
from phasewell.errors import listing
from phasewell.jobs.live.contrast import contrast_result
from phasewell.jobs.live.results import DecisionDelays, GuardRecord, Watched, left_out_lines

_MOST_RUNS_NAMED = 3


def session_result(
    session: Session, screenshot: Path | None, elapsed_s: float, frames_per_s: float | None
) -> Watched:
    """Report on the signal, the contrast, the switch and the recordings, in that order."""
    view = session.view
    info = session.info
    status = view.status
    where_they_apply: dict[str, object] = {}

    signal_faults: list[str] = [*left_out_lines(view.left_out)]
    if lag := lag_warning(status.skipped_samples):
        signal_faults.append(lag)
    samples = "simulated samples" if info.simulated else "samples"
    lines = [
        f"{info.name}: {status.n_samples} {samples} ({status.n_samples / info.sfreq:.1f} s), "
        f"{status.lost_samples} lost.",
        *signal_faults,
    ]
    if view.plan.marked:
        lines.append(f"Marked bad: {listing(sorted(view.plan.marked))}.")
        where_they_apply["bad_channels"] = sorted(view.plan.marked)

    contrast_lines, contrast_fields = contrast_result(view)
    lines += contrast_lines
    where_they_apply |= contrast_fields

    if view.plan.model:
        lines.append(f"Activations: {len(view.activations)}.")
    last_finding = view.findings[-1:]
    lines += last_finding
    if guard := _guard_record(view):
        where_they_apply["guard"] = guard
        lines.append(
            f"Guarded at {guard.false_per_hour:g} false an hour; prompting "
            f"{guard.prompting_share:.0%} of the time."
        )
    if view.plan.speed == 1:  # Delays mean something only in real time.
        where_they_apply |= delay_fields(
            decision_ms=view.decision_delays_s, signal_ms=session.signals.delays_s
        )

    recordings = session.recorders.headers
    lines += _recording_lines(recordings)
    if screenshot:
        lines.append(f"Saved a picture of the console as {screenshot}.")
    return Watched.of(
        lines=lines,
        remarks=[*signal_faults, *last_finding],
        used_stdout=any(output.uses_stdout for output in view.plan.outputs),
        n_samples=status.n_samples,
        lost_samples=status.lost_samples,
        skipped_samples=status.skipped_samples,
        activations=[sample / info.sfreq for sample in view.activations],
        recordings=recordings,
        sfreq=info.sfreq,
        simulated=info.simulated,
        left_out=view.left_out,
        screenshot=screenshot,
        elapsed_s=elapsed_s,
        frames_per_s=frames_per_s,
        **where_they_apply,
    )


def delay_fields(**delays_s_by_field: Iterable[float]) -> dict[str, DecisionDelays]:
    """Sum up delays as fields of a result. A field with fewer than two of them is left out."""
    fields = {}
    for name, delays in delays_s_by_field.items():
        delays_s = list(delays)
        if len(delays_s) >= 2:
            percentiles_s = statistics.quantiles(delays_s, n=100, method="inclusive")  # 1st to 99th
            fields[name] = DecisionDelays(
                median=1000 * percentiles_s[49], p99=1000 * percentiles_s[98], n=len(delays_s)
            )
    return fields


def _guard_record(view: View) -> GuardRecord | None:
    guard = view.plan.guard
    if guard is None:
        return None
    return GuardRecord(
        false_per_hour=guard.per_hour,
        seed=str(guard.seed),
        first_credit=guard.first_credit,
        credit=view.credit,
        prompting_share=view.prompting_share,
        involuntary_response=view.response._asdict() if view.response else None,
    )


def _recording_lines(headers: Sequence[Path]) -> list[str]:
    if len(headers) > _MOST_RUNS_NAMED:
        return [f"Recorded {len(headers)} runs in {headers[0].parent}."]
    return [f"Recorded {header}." for header in headers]

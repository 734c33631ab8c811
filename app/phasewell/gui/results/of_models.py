"""The summaries of a switch and of a decoder that have been made."""

from phasewell.analysis.verdicts import Tone
from phasewell.gui.language import retold, tr
from phasewell.gui.results.summary import Bar, Chart, Summary, counts_chart
from phasewell.gui.terms import term
from phasewell.jobs.calibrate import Calibrated, ComparedSwitch
from phasewell.jobs.train import Trained
from phasewell.messages import as_message

_TONES: dict[str, Tone] = {"usable": "good", "not usable": "bad"}
"""The tone of a switch's verdict. Those in between are doubtful."""


def of_training(outcome: object) -> Summary:
    """Sum up what a sitting ended with: a switch, or the reason that there is none."""
    if isinstance(outcome, Calibrated):
        return of_switch(outcome)
    return Summary(as_message(outcome), "bad")


def of_switch(result: Calibrated) -> Summary:
    verdict, *remarks = result.remarks
    figures = [
        (
            tr("{count} of {total}", count=result.n_hits, total=result.n_trials),
            tr("attempts were hit"),
        ),
        (
            f"{result.n_false / result.idle_minutes:.2g}",
            tr(
                "false a minute; the budget is {budget:.2g}, and the 95% bound {bound:.2g}",
                budget=result.budget_per_minute,
                bound=result.false_per_minute_bound,
            ),
        ),
    ]
    if result.median_latency_s is not None and not result.task_in_own_files:
        figures.append((f"{result.median_latency_s:.1f} s", tr("to fire, at the median")))
    bars = [_hits_bar(result, chance=result.chance_hit_rate)]
    if result.compared:
        bars.append(_hits_bar(result.compared, chance=None))
    title = tr("Attempts hit. The amber mark is what firing at random would hit.")
    return Summary(
        verdict,
        _TONES.get(result.verdict, "doubtful"),
        figures=figures,
        chart=Chart(title, bars, top=1),
        remarks=remarks,
        facts=[
            (tr("Strongest pairs"), ", ".join("–".join(pair.channels) for pair in result.pairs)),
            (tr("Left out"), ", ".join(result.left_out)),
            (tr("Saved as"), str(result.model)),
        ],
        simulated=result.simulated,
    )


def of_decoder(result: Trained) -> Summary:
    start_s, stop_s = result.epoch_s
    left_out = [f"{channel} ({retold(why)})" for channel, why in result.left_out.items()]
    return Summary(
        tr(
            "The decoder {decoder} is trained. To learn how well it does, score it.",
            decoder=result.decoder,
        ),
        "good",
        figures=[
            (str(sum(result.epochs.values())), tr("epochs")),
            (str(len(result.channels)), tr("channels")),
            (f"{start_s:.3g} – {stop_s:.3g} s", tr("from each event")),
        ],
        chart=counts_chart(tr("Epochs of each class"), result.epochs),
        facts=[(tr("Left out"), ", ".join(left_out)), (tr("Saved as"), str(result.model))],
        simulated=result.simulated,
    )


def _hits_bar(switch: Calibrated | ComparedSwitch, chance: float | None) -> Bar:
    share = switch.n_hits / switch.n_trials
    name = tr("Brain only") if switch.brain_only else tr("All signals")
    return Bar(name, share, f"{share:.0%}, {term(switch.verdict)}", chance=chance)

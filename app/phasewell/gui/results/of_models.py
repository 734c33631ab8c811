"""The summaries of a switch and of a decoder that have been made."""

from typing import Any

from phasewell.gui.language import retold, tr
from phasewell.gui.results.summary import Bar, Chart, Summary, Tone
from phasewell.gui.terms import term
from phasewell.jobs.calibrate import Calibrated
from phasewell.jobs.train import Trained

_TONES: dict[str, Tone] = {"usable": "good", "not usable": "bad"}


def of_training(outcome: object) -> Summary:
    """Of what a sitting ended with: a switch, or the reason that there is none."""
    if isinstance(outcome, Calibrated):
        return of_switch(outcome)
    return Summary(retold(str(outcome)), "bad")


def of_switch(result: Calibrated) -> Summary:
    found, (verdict, *remarks) = result.fields(), result.remarks
    rate, latency_s = result.n_false / found["idle_minutes"], found["median_latency_s"]
    rates = (f"{own:.2g}" for own in (found["budget_per_minute"], found["false_per_minute_bound"]))
    figures = [
        (tr("%1 of %2", result.n_hits, result.n_trials), tr("attempts were hit")),
        (f"{rate:.2g}", tr("false a minute; the budget is %1, and the 95% bound %2", *rates)),
    ]
    if latency_s is not None and not found["task_in_own_files"]:
        figures.append((f"{latency_s:.1f} s", tr("to fire, at the median")))
    bars = [
        _hits(own, found["chance_hit_rate"] if own is found else None)
        for own in (found, found["compared"])
        if own
    ]
    return Summary(
        retold(verdict),
        _TONES.get(result.verdict, "doubtful"),
        figures,
        Chart(tr("Attempts hit. The amber mark is what firing at random would hit."), bars, 1),
        remarks,
        facts=[(tr("Left out"), ", ".join(found["left_out"])), (tr("Saved as"), str(result.model))],
        simulated=found["simulated"],
    )


def of_decoder(result: Trained) -> Summary:
    found = result.fields()
    bars = [Bar(name, count, str(count)) for name, count in result.epochs.items()]
    left_out = (f"{name} ({retold(why)})" for name, why in found["left_out"].items())
    return Summary(
        tr("The decoder %1 is trained. To learn how well it does, score it.", result.decoder),
        "good",
        [
            (str(sum(result.epochs.values())), tr("epochs")),
            (str(len(found["channels"])), tr("channels")),
            ("{:.3g} – {:.3g} s".format(*found["epoch_s"]), tr("from each event")),
        ],
        Chart(tr("Epochs of each class"), bars),
        facts=[(tr("Left out"), ", ".join(left_out)), (tr("Saved as"), str(result.model))],
        simulated=found["simulated"],
    )


def _hits(found: dict[str, Any], chance: float | None) -> Bar:
    share = found["n_hits"] / found["n_trials"]
    name = tr("Brain only" if found["brain_only"] else "All signals")
    return Bar(name, share, f"{share:.0%}, {term(found['verdict'])}", chance=chance)

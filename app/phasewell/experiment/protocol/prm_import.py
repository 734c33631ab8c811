"""The bundled imagined-speech protocol, cut down to the one run that a `.prm` file describes."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable, Table

from phasewell.errors import listing
from phasewell.experiment.protocol.file import find_protocol
from phasewell.experiment.protocol.prm_run import VOWELS, PrmRun, read_prm_run

_Table = dict[str, Any]

_BASE_RUN = "vowels-imagined"
_DESCRIPTION = {
    "en": "One run, with the words and times of a BCI2000 parameter file.",
    "es": "Una serie, con las palabras y los tiempos de un archivo de parámetros de BCI2000.",
}
_WAIT = {"en": "Before the task, s", "es": "Antes de la tarea, s"}
_MIXED = {"en": "Vowels and commands", "es": "Vocales y comandos"}
_MIXED_HOW = {
    "imagined": {
        "en": "Imagine holding each vowel, and each word on the clicks",
        "es": "Imagine que sostiene cada vocal, y cada palabra con los clics",
    },
    "spoken": {
        "en": "Hold each vowel, and say each word on the clicks",
        "es": "Sostenga cada vocal, y pronuncie cada palabra con los clics",
    },
}


def protocol_from_prm(path: Path) -> tuple[str, list[str]]:
    """The text of a protocol file, and sentences about what was assumed or changed."""
    document: Any = tomlkit.parse(find_protocol("imagined-speech").read_text(encoding="utf-8"))
    bundled = document.unwrap()
    run = read_prm_run(path, bundled["options"])
    words = _words(bundled["lists"], run)
    phases, late_clicks = _phases(bundled["trials"]["word"]["phases"], run)
    for name in bundled.keys() & {"lists", "trials", "questions", "advice", "runs", "sitting"}:
        del document[name]
    document["title"] = _inline(
        {"en": "Imagined speech, imported", "es": "Habla imaginada, importada"}
    )
    document["description"] = _inline(_DESCRIPTION)
    document["options"] = _options(bundled["options"], run)
    for option in bundled["labels"].keys() - document["options"].keys():
        del document["labels"][option]
    document["labels"]["wait_s"] = _inline(_WAIT)
    name, table = _run_table(bundled["runs"], run, words)
    own = {
        "lists": {"words": _rows(words.values())},
        "trials": {"word": {"phases": phases}},
        "runs": {name: table},
    }
    warnings = list(run.warnings)
    if late_clicks and set(run.codes) - set(VOWELS):
        warnings.append(
            f"ImagineDuration is {run.timings['task_s']:g} s, which leaves out the clicks due at "
            f"{listing(f'{at_s:g} s' for at_s in late_clicks)}."
        )
    return f"{tomlkit.dumps(document).rstrip()}\n\n{tomlkit.dumps(own)}", warnings


def _options(bundled: _Table, run: PrmRun) -> Table:
    options = tomlkit.table()
    options.update({"say_word": bundled["say_word"], "repeats": run.repeats})
    options.update({name: int(s) if s == int(s) else s for name, s in run.timings.items()})
    options["repeats"].comment("Of the run's words.")
    options["wait_s"].comment("A blank screen between the word and the task.")
    return options


def _words(lists: _Table, run: PrmRun) -> dict[int, _Table]:
    """By code. A run may mix the lists, so each command brings its own clicks and voice."""
    commands = [{**word, "clicks": True, "voice": "{language}"} for word in lists["commands"]]
    return {word["code"]: word for word in lists["vowels"] + commands if word["code"] in run.codes}


def _phases(bundled: list[_Table], run: PrmRun) -> tuple[list[_Table], list[float]]:
    """Also returns the times of the clicks that the task is too short for."""
    phases: list[_Table] = []
    late: list[float] = []
    for phase in map(dict.copy, bundled):
        marks = phase.pop("marks", [])
        if phase["name"] in ("ready", "rest"):
            phase["when"] = f"{phase['name']}_s"
        if phase["name"] == "task":
            phases.append({"name": "wait", "duration": "{wait_s}", "when": "wait_s"})
            late = [mark["at"] for mark in marks if mark["at"] >= run.timings["task_s"]]
            marks = [mark for mark in marks if mark["at"] not in late]
        phases.append(phase | ({"marks": _rows(marks)} if marks else {}))
    return phases, late


def _run_table(runs: _Table, run: PrmRun, words: Mapping[int, _Table]) -> tuple[str, _Table]:
    mode = "spoken" if run.spoken else "imagined"
    lists = {"vowels" if code in VOWELS else "commands" for code in run.codes}
    base, like = runs[_BASE_RUN], runs[f"{min(lists)}-{mode}"]
    values = base["values"] | like["values"]
    values |= {"list": "words", "clicks": False, "voice": base["values"]["voice"]}
    if len(lists) > 1:
        values |= {"what": _MIXED, "how": _MIXED_HOW[mode]}
    names = [words[code]["name"] for code in run.codes]
    order: _Table = (
        {"order": "shuffled", "counts": _inline(Counter(names))}
        if run.shuffled
        else {"order": "listed", "items": names}
    )
    table = {
        "microphone": run.spoken,
        "values": _inlined(values),
        "intro": base["intro"],
        "blocks": [
            block | (order if "trial" in block else {"phases": _rows(block["phases"])})
            for block in base["blocks"]
        ],
    }
    return f"{'mixed' if len(lists) > 1 else min(lists)}-{mode}", table


def _inlined(table: Mapping[str, Any]) -> _Table:
    return {key: _inline(v) if isinstance(v, dict) else v for key, v in table.items()}


def _inline(table: Mapping[str, Any]) -> InlineTable:
    inline = tomlkit.inline_table()
    inline.update(_inlined(table))
    return inline


def _rows(tables: Iterable[_Table]) -> Array:
    rows = tomlkit.array()
    rows.extend(map(_inline, tables))
    return rows.multiline(True)

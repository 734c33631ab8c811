"""Making a form's fields from a job's request, so that a new setting needs no new code here."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from phasewell.gui.start.forms.fields import (
    Choice,
    Field,
    Files,
    Flag,
    Folder,
    Number,
    Output,
    Span,
)
from phasewell.jobs.interface.request import Job, Pair, Setting, request_kind
from phasewell.jobs.settings.reading import INPUTS
from phasewell.messages import Message

NEVER_IN_A_FORM = ("headless", "screenshot", "block", "start")
"""Settings for scripts. A form's job always has its windows, and somebody at them."""

_FORMATS = {
    ".csv": Message("Table"),
    ".html": Message("Web page"),
    ".npz": Message("NumPy archive"),
    ".tsv": Message("Table"),
}


def form_fields(
    job: Job, *listed: str | Field, leaving_out: Collection[str] = ()
) -> tuple[Field, ...]:
    """Return the fields of a job's form: those that are listed, and then all its other settings.

    A name in `listed` stands for that setting's plain field. A setting that needs a field of its
    own kind is listed as one, and takes its label from the request unless it has another. Settings
    that are not listed go under More options, unless they begin with a suggested value.
    """
    settings = request_kind(job).settings()
    fields = [plain_field(settings[entry]) if isinstance(entry, str) else entry for entry in listed]
    fields = [
        field if field.label else replace(field, label=settings[field.setting_name].wording.label)
        for field in fields
    ]
    dealt_with = {*(field.setting_name for field in fields), *leaving_out, *NEVER_IN_A_FORM}
    others = [setting for name, setting in settings.items() if name not in dealt_with]
    fields += [replace(plain_field(other), more=not other.wording.suggested) for other in others]
    return tuple(fields)


def plain_field(setting: Setting) -> Field:
    """Return the field that suits a setting's type, with its label, help, default and bounds."""
    wording = setting.wording
    texts = setting.name, wording.label, wording.help
    if setting.kind is bool:
        return Flag(*texts)
    if setting.values or wording.choices:
        return Choice(*texts, choices=choices_of(setting))
    if setting.kind in (int, float):
        return Number(
            *texts,
            usual=setting.default_text,
            whole=setting.kind is int,
            least=setting.least,
            most=setting.most,
        )
    if setting.kind == Pair:
        return Span(*texts, unit=wording.unit)
    if setting.name in INPUTS:
        return Files(*texts)
    if setting.kind is Path and wording.suffix:
        return Output(*texts, kinds=((wording.suffix, _FORMATS[wording.suffix]),))
    if setting.kind is Path:
        return Folder(*texts)
    return Field(*texts, usual=setting.default_text, many=setting.is_list)


def choices_of(setting: Setting) -> tuple[tuple[str, str], ...]:
    """Return a setting's values with their words. Its default is offered as leaving it out.

    If the setting suggests a value, that comes first and takes the default's place.
    """
    words = setting.wording.choices or {value: value for value in setting.values}
    if suggested := setting.wording.suggested:
        return tuple({suggested: words[suggested], **words}.items())
    choices = {"" if value == setting.default else value: text for value, text in words.items()}
    left_out = choices.pop("", Message("Not given"))
    return ("", left_out), *choices.items()

"""The questions that several forms ask."""

from dataclasses import replace

from phasewell.gui.start.forms.devices import PHOTODIODE, SCREEN, SPEAKER
from phasewell.gui.start.forms.fields import (
    Choice,
    Code,
    Events,
    Field,
    File,
    Files,
    Flag,
    Folder,
    Language,
    Number,
    Output,
    Overview,
    ProtocolOptions,
    Resume,
    Source,
    Span,
)

SOURCE = Source("source", "Source", kept=True, needed="Choose a source.")
RECORDING = File(
    "files", "Recording", setting="file", shelf="recordings", needed="Choose a recording."
)
RECORDINGS = Files("files", "Recordings", folders=True, needed="Add a recording.")
CHANNELS = Field("channels", "Channels", usual="All, or some such as C3, Cz, C4", more=True)
CROP = Span("crop", "Use only", unit="s", more=True)
SFREQ = Number("sfreq", "Rate in Hz", "Only if a file gives none, or a wrong one.", more=True)
EVENTS_FROM = Field(
    "events_from", "Events from", usual="A channel, state or variable with codes", more=True
)
EPOCH = Span("epoch", "Epoch", "Unless given, each event's own.", unit="s after it", more=True)
BAND = Span("band", "Band of the maps", unit="Hz", more=True)
SPEED = Choice(
    "speed",
    "Speed",
    choices=(("", "Real time"), ("2", "2×"), ("5", "5×"), ("10", "10×"), ("max", "Full speed")),
)
GUARD = Flag("guard", "Guard", "Prompt at random first: slower, but seldom fires by mistake")
PER_HOUR = Number("false_per_hour", "Guard's budget", "False an hour.", usual="1", more=True)
MODEL = Output(
    "output",
    "Save as",
    kinds=((".model", "Phasewell model"),),
    ending="-switch",
    needed="Name the file to save.",
)
REPORT = replace(MODEL, key="report", label="Report", kinds=((".html", "Web page"),))
CLASSES = Events(
    "classes", "Classes", "Tick two or more. With none, Phasewell's own runs use their protocol's."
)
DECODERS = (
    ("riemann", "riemann: covariances, for imagery"),
    ("mcps", "mcps: phase clusters"),
    ("erp", "erp: evoked responses, such as the P300"),
    ("mfcc-svm", "mfcc-svm: cepstra, for imagined speech"),
    ("wavelet-forest", "wavelet-forest: wavelets, for imagined speech"),
    ("mind-wandering", "mind-wandering: broad-band covariances"),
    ("tss", "tss: phase agreement of C3, FCz and C4"),
    ("tss-published", "tss-published: the same, by the published rule"),
)


# The subject is never remembered: the next one is someone else.
_SITTING = (
    Overview("overview", "Overview"),
    SOURCE,
    Code(
        "subject",
        "Subject",
        usual="A code such as 01, never a name",
        needed="Give the subject's code, such as 01.",
    ),
    Code("session", "Session", usual="Optional: 1, 2 and so on"),
    Folder("out", "Data folder", needed="Choose a folder for the recordings."),
    Resume("resume", "Resume"),
    Language(
        "language",
        "Subject's language",
        choices=(("", "The protocol's own"), ("en", "English"), ("es", "Spanish")),
        kept=True,
    ),
    ProtocolOptions("set", "Protocol options", more=True),
    Number("age", "Age", usual="Optional", whole=range(121), more=True),
    Choice(
        "sex",
        "Sex",
        choices=(("", "Not given"), ("female", "Female"), ("male", "Male"), ("other", "Other")),
        more=True,
    ),
    Choice(
        "handedness",
        "Handedness",
        choices=(
            ("", "Not given"),
            ("left", "Left-handed"),
            ("right", "Right-handed"),
            ("ambidextrous", "Ambidextrous"),
        ),
        more=True,
    ),
    replace(SPEED, hint="Only for rehearsing with the simulated subject.", more=True),
    SCREEN,
    Flag("windowed", "Window", "Do not fill that monitor", more=True),
    PHOTODIODE,
    SPEAKER,
)


REFERENCE = Choice(
    "reference",
    "Reference",
    choices=(
        ("", "The usual"),
        ("recorded", "As recorded"),
        ("average", "Average"),
        ("median", "Median"),
    ),
    more=True,
)
KEEP_EYES = Flag(
    "keep_eyes", "Keep eyes", "Also use the trials that were marked as eyes", more=True
)
CUTTING = (
    KEEP_EYES,
    Number("reject", "Reject over", "µV of swing in an epoch.", more=True),
    Field("tile", "Tile", usual="Long events to cut into epochs", more=True),
    Number("overlap", "Tiles' overlap", "From 0 to 0.9.", usual="0", more=True),
)
READING = CROP, SFREQ, EVENTS_FROM


def sitting(protocol: str = "", asked_apart: tuple[str, ...] = ()) -> tuple[Field, ...]:
    """What every sitting asks. With no `protocol`, the form has to ask for that too."""
    return tuple(
        replace(own, protocol=protocol, asked_apart=asked_apart)
        if isinstance(own, ProtocolOptions)
        else replace(own, protocol=protocol)
        if isinstance(own, Resume | Overview)
        else own
        for own in _SITTING
    )

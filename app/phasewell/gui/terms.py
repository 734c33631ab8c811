"""The program's own terms, such as a mark or a verdict, in the words of the windows."""

from collections.abc import Iterable

from phasewell.gui.language import tr


def term(key: str) -> str:
    """Never for a user's own text. A key that is no term is shown as it is."""
    return {
        "unmarked": tr("unmarked"),
        "clean": tr("clean"),
        "eyes": tr("eyes"),
        "suggested-eyes": tr("blink suggested"),
        "discarded": tr("discarded"),
        "good": tr("good"),
        "bad": tr("bad"),
        "hum": tr("hum"),
        "noise": tr("noise"),
        "clipping": tr("clipping"),
        "flat": tr("flat"),
        "no signal": tr("no signal"),
        "mode": tr("mode"),
        "consensus": tr("consensus"),
        "recorded": tr("recorded"),
        "average": tr("average"),
        "median": tr("median"),
        "usable": tr("usable"),
        "unproven": tr("unproven"),
        "marginal": tr("marginal"),
        "not usable": tr("not usable"),
        "go": tr("go"),
        "wait": tr("wait"),
        "ON": tr("ON"),
        "READY": tr("READY"),
        "RELAX": tr("RELAX"),
        "HOLD": tr("HOLD"),
    }.get(key, key)


def listed(names: Iterable[str], most: int = 80) -> str:
    names = list(names)
    shown = ", ".join(names[:most]) or tr("none")
    return tr("%1 and %2 more", shown, len(names) - most) if len(names) > most else shown


def with_verdicts(verdicts: Iterable[tuple[str, str]], most: int = 12) -> str:
    """From each electrode's name and verdict. Nothing if there is none."""
    named = [f"{name} ({term(verdict)})" for name, verdict in verdicts]
    return listed(named, most) if named else ""


def clock_text(seconds: float) -> str:
    minutes, whole = divmod(int(seconds), 60)
    hours = f"{minutes // 60}:{minutes % 60:02}"
    return f"{hours if minutes >= 60 else minutes}:{whole:02}"

"""The words of the windows: what is given to `tr`, and the prose in their modules' tables."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

GUI = Path(__file__).parents[2] / "app" / "phasewell" / "gui"

# These speak to a terminal when no window can open, or hold a style sheet or folders' names.
_NOT_SHOWN = (
    "advice.py",
    "application.py",
    "windows.py",
    "theme.py",
    "link.py",
    "language.py",
    "memory.py",
)
_PROSE = re.compile(r"^\W*[A-Z]&?[a-zñ]+\b|[A-Za-z]{2,}[,.:]? [a-z&]{2,}|^[A-Z]{2,}( [A-Z]+)+$")
_BESIDE_A_VALUE = re.compile(r" [a-z]{3,}|[a-z]{3,} ")
_CODE = re.compile(
    r"(Ctrl|Shift|Alt)\+\S*|\W*(Phasewell|Hz(, p)?)\W*|.*(background|padding|color): .*|<p.*", re.S
)
_NOT_TEXT = re.compile(r"_log\.\w+|QShortcut|\S*(answer|keep|setShortcut)|TypeVar|re\.\w+")
_KEYS = re.compile(r".*_(KEY|SITES|SOFTWARE)\)?")


def window_texts() -> Iterator[str]:
    for tree in _modules():
        for node in ast.walk(tree):
            if _is_tr(node) and isinstance(node, ast.Call):
                yield from _choices(node.args[0])
        for statement in tree.body:
            if isinstance(statement, ast.Assign | ast.AnnAssign):
                yield from (text for _, text in _prose(statement))


def untranslated() -> Iterator[str]:
    """Prose within a function or a class that does not go through `tr`."""
    for path in _paths():
        for statement in ast.parse(path.read_bytes()).body:
            if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                for line, text in _prose(statement):
                    yield f"{path.relative_to(GUI)}, line {line}: {text}"


def _paths() -> list[Path]:
    return [path for path in sorted(GUI.rglob("*.py")) if path.name not in _NOT_SHOWN]


def _modules() -> Iterator[ast.Module]:
    return (ast.parse(path.read_bytes()) for path in _paths())


def _is_tr(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "tr"


def _choices(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _choices(node.body) + _choices(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _words(node: ast.JoinedStr) -> str:
    return "".join(str(own.value) for own in node.values if isinstance(own, ast.Constant))


def _prose(node: ast.AST) -> Iterator[tuple[int, str]]:
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Dict):
        children = list(node.values)
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Compare() | ast.MatchValue():
            return
        case ast.Call() if _NOT_TEXT.fullmatch(ast.unparse(node.func)):
            return
        case ast.Assign() if _KEYS.fullmatch(ast.unparse(node.targets[0])):
            return
        case ast.Call() if _is_tr(node) and _choices(node.args[0]):
            children = list(node.args[1:])
        case ast.JoinedStr() if not _CODE.fullmatch(_words(node)):
            if _BESIDE_A_VALUE.search(_words(node)):
                yield node.lineno, _words(node)
        case ast.Constant(value=str(text)) if _PROSE.search(text) and not _CODE.fullmatch(text):
            yield node.lineno, text
    hints = getattr(node, "annotation", None), getattr(node, "returns", None)
    for child in children:
        if child not in hints:
            yield from _prose(child)

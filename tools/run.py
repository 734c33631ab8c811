#!/usr/bin/env python3
"""Set Phasewell up in an environment of its own, and run it.

    python3 tools/run.py demo          the demo; any other arguments go to `phasewell` too
    python3 tools/run.py test          ruff, mypy, import-linter, the wheel; pytest with the rest
    python3 tools/run.py test-windows  the tests that depend on the system, under Wine
    python3 tools/run.py portable      a ZIP for Windows computers that have no Python
    python3 tools/run.py benchmark     the speed benchmark

It needs nothing but Python. Its own messages go to standard error, so `--json` stays clean.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from ctypes.util import find_library
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("PHASEWELL_VENV") or ROOT / ".venv").absolute()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
NEWEST_PYTHON = (3, 14)  # For later ones, h5py has no wheel, and building it takes a compiler.
# The system libraries that Linux has to supply, and the Debian packages that have them.
LIBRARIES = ROOT / "app" / "phasewell" / "engine" / "devices" / "system_libraries.toml"
PLATFORMS = ("linux", "win32", "darwin")  # mypy checks the code for each.
# For each command of the launcher's own, the extra that it needs.
EXTRAS = {"test": "test", "test-windows": "test", "portable": "", "benchmark": "benchmark"}
# The commands that are run as a module from the root of the checkout.
MODULES = {"test-windows": "tools.windows.suite", "benchmark": "tools.benchmarks.speed"}
# For each command, the programs that are looked for, and the Debian packages that have them.
PROGRAMS = {
    "test": {
        "Xvfb": "xvfb",
        "pulseaudio": "pulseaudio",
        "pactl": "pulseaudio-utils",
        "cc": "gcc",
        "xgettext": "gettext",
        "espeak-ng": "espeak-ng",
    },
    "test-windows": {
        "Xvfb": "xvfb",
        "wine": "wine",
        "/usr/lib/wine/wine64": "wine64",
        "x86_64-w64-mingw32-gcc": "gcc-mingw-w64-x86-64-win32",
        "ip": "iproute2",
        "cc": "gcc",
    },
    "benchmark": {"Xvfb": "xvfb"},
    "switch": {"espeak-ng": "espeak-ng"},  # The voice of its boards.
}


def say(text: str) -> None:
    """Print to standard error."""
    print(text, file=sys.stderr, flush=True)


def quietly(*command: str | Path) -> bool:
    """Run a step of the set-up with its output on standard error. Returns whether it worked."""
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def missing_packages(command: str) -> list[str]:
    """The Debian packages that the command needs and this computer lacks."""
    import tomllib  # Not at the top: an old Python has to get as far as being told that it is old.

    if not sys.platform.startswith("linux"):
        return []  # The wheels for Windows and macOS bring their own libraries.
    missing = []
    for libraries in tomllib.loads(LIBRARIES.read_text(encoding="utf-8")).values():
        missing += [package for name, package in libraries.items() if not find_library(name)]
    programs = PROGRAMS.get(command, {})
    missing += [package for name, package in programs.items() if not shutil.which(name)]
    if EXTRAS.get(command) == "test":
        # The tests play sound into a PulseAudio server, through ALSA.
        if not any(Path("/usr/lib").glob("*/alsa-lib/*pcm_pulse.so")):
            missing.append("libasound2-plugins")
        # The tests compile stand-ins for vendors' libraries.
        if not Path("/usr/include/pthread.h").exists():
            missing.append("libc6-dev")
    if not any(Path("/usr/share/fonts").glob("**/*.[ot]tf")):
        missing.append("fonts-dejavu-core")
    if not find_spec("ensurepip"):
        missing.append("python3-venv")
    return missing


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def agrees(question: str) -> bool:
    """Ask at the terminal. Where there is none, the answer is no."""
    if not sys.stdin or not sys.stdin.isatty():
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def install_packages(packages: list[str]) -> None:
    """Install system packages with apt-get, as root or with the user's leave.

    Without them much still works, so a refusal or a failure is only reported.
    """
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        say(f"These system packages seem to be missing (by their Debian names): {names}")
        say("Install their equivalents if the console or sound does not start.")
        return
    say(f"These system packages are missing: {names}")
    if is_root() or (shutil.which("sudo") and agrees("Install them with sudo apt-get?")):
        apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-o=Dpkg::Use-Pty=0"]
        if not is_root():
            apt.insert(0, "sudo")
        quietly(*apt, "update")
        if quietly(*apt, "install", "-y", "--no-install-recommends", *packages):
            return
    say(f"Going on without them. To install them: sudo apt-get install {names}")


def requirements_digest() -> bytes:
    """A hash that changes when the requirements change or the checkout moves."""
    digest = hashlib.sha256()
    digest.update((ROOT / "pyproject.toml").read_bytes())
    digest.update((ROOT / "constraints.txt").read_bytes())
    digest.update(os.fsencode(ROOT))
    return digest.hexdigest().encode()


def prepare_environment(extra: str) -> None:
    """Install once, and again only when the requirements change or the checkout moves.

    Each installation leaves a stamp file, named for its extra, with the digest of that time.
    """
    digest = requirements_digest()
    stamp = ENVIRONMENT / f"installed-{extra or 'run'}"
    # An installation with any extra will do for a command that needs none.
    sufficient = [stamp] if extra else ENVIRONMENT.glob("installed-*")
    if PYTHON.exists() and any(
        path.exists() and path.read_bytes() == digest for path in sufficient
    ):
        return
    say(f"Installing Phasewell into {ENVIRONMENT}. The first time, this takes a few minutes.")
    if not quietly(sys.executable, "-m", "venv", ENVIRONMENT):
        raise SystemExit(f"Could not make a Python environment in {ENVIRONMENT}.")
    install_phasewell(extra)
    compile_sources()
    stamp.write_bytes(digest)


def install_phasewell(extra: str) -> None:
    """Install the checkout with the tested versions of its dependencies.

    A user whose computer has no build of one gets other versions. A developer's extra never does.
    """
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--no-compile", "--editable", f"{ROOT}[{extra}]" if extra else str(ROOT)]
    if quietly(*pip, "--constraint", ROOT / "constraints.txt"):
        return
    if not extra:
        say("The tested versions did not install. Trying the newest that this computer can have.")
        if quietly(*pip, "--prefer-binary"):
            return
    raise SystemExit("The installation failed; pip's message is above. Check the network.")


def compile_sources() -> None:
    """Compile the environment and the checkout to bytecode.

    This is sooner done than by pip, which uses one core and compiles the libraries' tests as well.
    Whatever fails here, Python compiles when it is imported.
    """
    skipped = r"site-packages.*[/\\]tests[/\\]"
    libraries = ENVIRONMENT / ("Lib" if os.name == "nt" else "lib")
    folders = (libraries, ROOT / "app", ROOT / "drivers")
    command = [str(PYTHON), "-m", "compileall", "-j0", "-qq", "-x", skipped, *map(str, folders)]
    subprocess.run(command, capture_output=True, check=False)


def early_checks() -> dict[str, list[str]]:
    """Python's arguments for each check that comes before the tests."""
    linter = "from importlinter.cli import lint_imports_command; lint_imports_command()"
    # Every text file must be opened with an encoding, since Windows' default is not UTF-8.
    encodings = ("--preview", "--select=PLW1514", "app", "drivers")
    mypy = {
        f"mypy for {name}": ["-m", "mypy", "--platform", name, "--cache-dir", f".mypy_cache/{name}"]
        for name in PLATFORMS
    }
    return {
        "ruff check": ["-m", "ruff", "check", "."],
        "ruff encodings": ["-m", "ruff", "check", *encodings],
        "ruff format": ["-m", "ruff", "format", "--check", "."],
        **mypy,
        "import-linter": ["-c", linter],
        "wheel": ["-m", "tools.checks.wheel"],
    }


def run_early_checks() -> list[str]:
    """Run the checks that come before the tests, and return the names of those that fail.

    They use a core each, so they overlap. They are reported in their order.
    """

    def captured(arguments: list[str]) -> subprocess.CompletedProcess[bytes]:
        command = [str(PYTHON), *arguments]
        return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    checks = early_checks()
    failed = []
    with ThreadPoolExecutor(len(PLATFORMS) + 1) as pool:
        for name, finished in zip(checks, pool.map(captured, checks.values()), strict=True):
            say(f"== {name}")
            sys.stdout.buffer.write(finished.stdout)
            sys.stdout.flush()
            if finished.returncode:
                failed.append(name)
    return failed


def run_checks(pytest_arguments: list[str]) -> int:
    """Run the early checks and then the tests, even after a failure. Returns the exit code."""
    failed = run_early_checks()
    say("== pytest")
    two_workers = ["--numprocesses=2", "--dist=loadfile"]
    slow_files_first = ["--no-loadscope-reorder", "-p", "tools.checks.slow_first"]
    command = [str(PYTHON), "-m", "pytest", *two_workers, *slow_files_first, *pytest_arguments]
    if subprocess.run(command, cwd=ROOT, check=False).returncode:
        failed.append("pytest")
    if failed:
        say(f"Failed: {', '.join(failed)}")
    return 1 if failed else 0


def hand_over(arguments: list[str]) -> int:
    """Become the program, so that signals reach it. Windows cannot, so there it is a child."""
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda number, frame: None)  # The child gets Ctrl-C as well.
    return subprocess.run(command, check=False).returncode


def wrong_python_text() -> str:
    """Say which versions of Python work, and how to start with one of them."""
    oldest, newest, present = (
        f"{version[0]}.{version[1]}" for version in (OLDEST_PYTHON, NEWEST_PYTHON, sys.version_info)
    )
    command = f"py -{newest} tools\\run.py" if os.name == "nt" else f"python{newest} tools/run.py"
    return (
        f"Phasewell needs Python {oldest} to {newest}, and this is {present}. "
        f"Install one of those beside it, and name it, as in: {command}"
    )


def main(arguments: list[str]) -> int:
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        say(wrong_python_text())
        return 2
    command = arguments[0] if arguments and arguments[0] in EXTRAS else ""
    uses_switch = arguments[:1] in ([], ["switch"])  # With no command, the start window opens.
    packages = missing_packages("switch" if uses_switch else command)
    if packages:
        install_packages(packages)
    prepare_environment(EXTRAS.get(command, ""))
    if command == "test":
        return run_checks(arguments[1:])
    if command == "portable":  # Its paths are counted from where the user stands.
        os.environ["PYTHONPATH"] = str(ROOT)
        return hand_over(["-P", "-m", "tools.windows.portable", *arguments[1:]])
    if command:
        os.chdir(ROOT)
        return hand_over(["-m", MODULES[command], *arguments[1:]])
    return hand_over(["-P", "-m", "phasewell", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tools import run

ROOT = Path(run.__file__).parents[1]


def test_the_launcher_imports_the_standard_library_only():
    nodes = list(ast.walk(ast.parse(Path(run.__file__).read_bytes())))
    modules = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in modules} <= sys.stdlib_module_names


@pytest.mark.parametrize(
    ("programs", "root", "agrees", "prefix"),
    [
        ({"apt-get"}, True, False, "env"),
        ({"apt-get", "sudo"}, False, True, "sudo"),
        ({"apt-get", "sudo"}, False, False, None),
        ({"sudo"}, True, True, None),
    ],
    ids=["root", "asked", "declined", "another system"],
)
def test_packages_are_installed_only_with_leave_and_always_named(
    monkeypatch, capsys, programs, root, agrees, prefix
):
    commands = []
    monkeypatch.setattr(run.shutil, "which", lambda name: name in programs)
    monkeypatch.setattr(run, "is_root", lambda: root)
    monkeypatch.setattr(run, "agrees", lambda question: agrees)
    monkeypatch.setattr(run, "quietly", lambda *command: not commands.append(command))
    run.install_packages(["libegl1"])
    assert [(c[0], c[-1]) for c in commands[1:]] == ([(prefix, "libegl1")] if prefix else [])
    assert bool(commands) == bool(prefix)
    assert "libegl1" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the wheels bring their libraries")
def test_a_missing_library_is_named_by_its_package(monkeypatch):
    monkeypatch.setattr(run, "find_library", lambda name: name not in ("portaudio", "glib-2.0"))
    libraries = [name for name in run.missing_packages("") if name.startswith("lib")]
    assert libraries == ["libportaudio2", "libglib2.0-0"]


def test_a_user_gets_other_versions_where_the_exact_ones_fail_and_the_tests_never_do(monkeypatch):
    monkeypatch.setattr(run, "quietly", lambda *command: "--constraint" not in command)
    run.install_phasewell("")
    with pytest.raises(SystemExit, match="installation failed"):
        run.install_phasewell("test")


def test_checks_are_reported_in_order_and_one_failure_fails_all_but_stops_none(monkeypatch, capfd):
    checks = {"first": ["-c", "raise SystemExit('bad')"], "second": ["-c", "print('good')"]}
    monkeypatch.setattr(run, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(run, "early_checks", lambda: checks)
    assert run.run_checks(["--version", "--noconftest"]) == 1
    out, err = capfd.readouterr()
    assert out.split()[:2] == ["bad", "good"]
    assert re.findall("^(?:== |Failed: )(.*)", err, re.M) == ["first", "second", "pytest", "first"]


@pytest.mark.skipif(Path(sys.prefix) != run.ENVIRONMENT, reason="not run through the launcher")
def test_other_arguments_and_the_exit_code_pass_through(tmp_path):
    command = [sys.executable, run.__file__, "info", "a b.edf"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "no file a b.edf" in done.stderr


def test_every_requirement_has_an_exact_version_and_none_has_an_address():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [line for extra in project["optional-dependencies"].values() for line in extra]
    pins = (ROOT / "constraints.txt").read_text("utf-8").lower().replace("_", "-")
    for requirement in project["dependencies"] + extras:
        assert f"\n{re.split('[<>;]', requirement)[0].lower()}==" in pins
    assert "//" not in pins


@pytest.mark.parametrize(
    ("command", "extra", "module"),
    [("test-windows", "test", "tools.windows.suite"), ("portable", "", "tools.windows.portable")],
)
def test_the_commands_for_windows_reach_their_tools(monkeypatch, tmp_path, command, extra, module):
    prepared = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", "")
    monkeypatch.setattr(run, "missing_packages", lambda command: [])
    monkeypatch.setattr(run, "prepare_environment", prepared.append)
    monkeypatch.setattr(run, "hand_over", lambda arguments: arguments[-2:])
    assert (run.main([command, "-x"]), prepared) == ([module, "-x"], [extra])
    assert Path.cwd() == (tmp_path if command == "portable" else ROOT)


@pytest.mark.parametrize("version", [(3, 10, 14), (3, 15, 0)])
def test_a_python_that_cannot_work_is_refused_before_anything_is_installed(
    monkeypatch, capsys, version
):
    monkeypatch.setattr(run, "missing_packages", lambda command: pytest.fail("It went on."))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", version)
        assert run.main(["demo"]) == 2
    assert f"needs Python 3.11 to 3.14, and this is 3.{version[1]}." in capsys.readouterr().err


def test_pip_accepts_the_same_pythons_as_the_launcher():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["requires-python"] == f">=3.{run.OLDEST_PYTHON[1]},<3.{run.NEWEST_PYTHON[1] + 1}"

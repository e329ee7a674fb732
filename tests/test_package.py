"""The wheel, unpacked outside the checkout, and what the package imports."""

import ast
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def python(code, folder, **environment):
    ran = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    builders = pytest.importorskip("hatchling.builders.wheel")
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = builders.WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_has_the_sources_the_stubs_and_the_laws_and_nothing_else(installed):
    def names(root, *patterns):
        return {path.relative_to(root) for pattern in patterns for path in root.rglob(pattern) if path.is_file()}

    laws = {"laws" / name for name in names(ROOT / "laws", "*.law")}
    assert names(installed / "catq", "*") == names(ROOT / "catq", "*.py", "*.pyi", "py.typed") | laws
    assert {path.name.split("-")[0] for path in installed.iterdir()} == {"catq"}


def test_every_entry_point_loads(installed):
    (wheel,) = metadata.distributions(path=[str(installed)])
    assert {point.group for point in wheel.entry_points if point.name == "catq" and callable(point.load())} == {
        "console_scripts",
        "qiskit.transpiler.init",
        "qiskit.transpiler.layout",
        "qiskit.transpiler.routing",
        "qiskit.transpiler.optimization",
    }


def test_the_installed_command_finds_its_laws(installed, tmp_path):
    code = "import catq.cli.app as app; print(app.__file__); app.main(['laws', 'list'])"
    out = python(code, tmp_path, PYTHONPATH=str(installed), PYTHONDONTWRITEBYTECODE="1")
    assert out.startswith(str(installed))
    assert "choice_fusion" in out


def test_building_a_circuit_imports_no_large_library(tmp_path):
    loaded = python("import sys; from catq import CX, H, Id; H @ Id(1) >> CX; print(*sys.modules)", tmp_path).split()
    assert not {"qiskit", "pyzx", "sympy", "numba", "networkx", "lark", "pysat"}.intersection(loaded)


def test_every_import_is_a_declared_dependency():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = {
        re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + extras["dask"] + extras["mitigation"]
    }
    imported = set()
    for path in (ROOT / "catq").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    # openqasm3[parser] brings the one version of ANTLR's runtime that its parser was generated for.
    foreign = imported - sys.stdlib_module_names - {"catq", "antlr4"}
    assert {"python-sat" if name == "pysat" else name.replace("_", "-") for name in foreign} <= declared

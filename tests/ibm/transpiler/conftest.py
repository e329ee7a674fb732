import pkgutil
import tomllib
from pathlib import Path

import pytest
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

ENTRY_POINTS = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]["entry-points"]


@pytest.fixture(autouse=True)
def declared_plugins(monkeypatch):
    """The stages are those that this checkout declares, however long ago it was installed."""
    installed = PassManagerStagePluginManager.get_passmanager_stage

    def stage(self, name, method, config, optimization_level=None):
        if method != "catq":
            return installed(self, name, method, config, optimization_level)
        plugin = pkgutil.resolve_name(ENTRY_POINTS[f"qiskit.transpiler.{name}"]["catq"])
        return plugin().pass_manager(config, optimization_level)

    monkeypatch.setattr(PassManagerStagePluginManager, "get_passmanager_stage", stage)

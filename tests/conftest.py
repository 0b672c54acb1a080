import pytest
from hypothesis import settings

from noisy_ioh.plugins.registry import default_registry

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(tmp_path, tmp_path_factory, monkeypatch):
    """Each test has a working folder of its own, and leaves no plugin loaded."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOISY_IOH_CACHE", str(tmp_path_factory.getbasetemp() / "exact"))
    registry = default_registry()
    monkeypatch.setattr(registry, "entries", dict(registry.entries))

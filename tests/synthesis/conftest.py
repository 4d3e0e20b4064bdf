from pathlib import Path

import pytest
import tomlkit

from gridloop.synthesis.schema import DeviceTable


@pytest.fixture
def rig():
    return Path(__file__).parents[1] / "linear" / "Rig.mo"


@pytest.fixture
def specification(tmp_path):
    """specification(name={...}) writes one with these devices' tables p; `desired` and `top` add keys."""

    def write(desired=None, top=None, **devices):
        own_keys = DeviceTable.model_fields
        wanted = {"following": "-10/(1 + 0.2*s)", "step": -0.1} if "forming" not in (desired or {}) else {}
        content = {
            "package": "Made",
            "sample_period": 0.01,
            **(top or {}),
            "desired": {"p": wanted | (desired or {})},
            "devices": {
                name: {k: v for k, v in keys.items() if k in own_keys}
                | {"p": {k: v for k, v in keys.items() if k not in own_keys}}
                for name, keys in devices.items()
            },
        }
        (tmp_path / "plant.toml").write_text(tomlkit.dumps(content), encoding="utf-8")
        return tmp_path / "plant.toml"

    return write

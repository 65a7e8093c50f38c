"""Puts the binary and its licences into the wheel.

The binary is compiled from this checkout, unless SXHC_BIN names one. SXHC_WHEEL_PLATFORM gives the
wheel's platform tag if that binary is not for this machine alone.
"""

import os
import platform
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LICENCES = [
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "crates/archive/src/sht/words.LICENSE",
    "integrations/crates.LICENSE",
]


def this_platform() -> str:
    name = sysconfig.get_platform()
    if name.startswith("macosx"):
        return mac_platform(platform.machine(), os.environ.get("MACOSX_DEPLOYMENT_TARGET", ""))
    return name.replace("-", "_").replace(".", "_")


def mac_platform(machine: str, deployment_target: str) -> str:
    """The wheel's platform tag, for the oldest macOS on which the Rust binary runs.

    Python's own tag would not do, because it names the macOS that Python was built for.
    """
    oldest = (11, 0) if machine == "arm64" else (10, 12)
    asked = tuple(int(part) for part in f"{deployment_target or 0}.0".split(".")[:2])
    major, minor = max(oldest, asked)
    # From macOS 11 on, pip accepts only a minor version of 0.
    return f"macosx_{major}_{minor if major < 11 else 0}_{machine}"


class BinaryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        repository = Path(self.root).parents[1]
        tag = os.environ.get("SXHC_WHEEL_PLATFORM") or this_platform()
        name = "sxhc.exe" if tag.startswith("win") else "sxhc"
        self.scratch = tempfile.TemporaryDirectory()
        binary = Path(self.scratch.name, "bin", name)
        if given := os.environ.get("SXHC_BIN"):
            binary.parent.mkdir()
            binary.write_bytes(Path(given).read_bytes())
            binary.chmod(0o755)
        else:
            install = ["cargo", "install", "--locked", "--path", ".", "--root", self.scratch.name]
            subprocess.run(install, cwd=repository, check=True)

        for path in [binary, *(repository / licence for licence in LICENCES)]:
            build_data["force_include"][str(path)] = f"sxhc/bin/{path.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{tag}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

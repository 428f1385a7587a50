"""maturin's build backend, but for an sdist whose `Cargo.lock` matches its workspace.

maturin leaves out the crates that the package does not need, yet copies the whole workspace's lock
file, which `--locked` then refuses.
"""

import gzip
import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_editable,
    build_wheel,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

# Otherwise maturin warns that it is not the backend.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    """Write maturin's sdist with a pruned lock file, and return its name."""
    name: str = maturin.build_sdist(sdist_directory, config_settings)
    sdist, root = Path(sdist_directory, name), name.removesuffix(".tar.gz")
    with tarfile.open(sdist) as archive:
        files = {member: file.read() for member in archive if (file := archive.extractfile(member))}

    with tempfile.TemporaryDirectory() as folder:
        for member, content in files.items():
            path = Path(folder, member.name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        # This drops the packages that nothing needs, and keeps the version of every other.
        manifest = Path(folder, root, "Cargo.toml")
        subprocess.run(["cargo", "update", "--workspace", "--manifest-path", manifest], check=True)
        lock = manifest.with_name("Cargo.lock").read_bytes()

    # The entries keep maturin's fixed times, so that the same sources give the same bytes.
    with (
        gzip.GzipFile(sdist, "wb", mtime=0) as compressed,
        tarfile.open(fileobj=compressed, mode="w") as archive,
    ):
        for member, content in files.items():
            kept = lock if member.name == f"{root}/Cargo.lock" else content
            member.size = len(kept)
            archive.addfile(member, io.BytesIO(kept))
    return name

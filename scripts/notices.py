"""Prints the licences of the crates that are compiled into the binary, on any platform.

After a change to the dependencies: python3 scripts/notices.py > integrations/crates.LICENSE
"""

import json
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

REPOSITORY = Path(__file__).parents[1]
PREFIXES = ("licen", "copying", "copyright", "notice", "unlicense")


def compiled_in() -> list[dict[str, Any]]:
    command = ["cargo", "metadata", "--locked", "--format-version=1"]
    metadata = json.loads(subprocess.check_output(command, cwd=REPOSITORY))
    packages = {package["id"]: package for package in metadata["packages"]}
    edges = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    found: set[str] = set()
    waiting = [metadata["resolve"]["root"]]
    while waiting:
        for edge in edges[waiting.pop()]:
            is_linked = any(kind["kind"] is None for kind in edge["dep_kinds"])
            is_macro = ["proc-macro"] in [it["kind"] for it in packages[edge["pkg"]]["targets"]]
            if is_linked and not is_macro and edge["pkg"] not in found:
                found.add(edge["pkg"])
                waiting.append(edge["pkg"])
    # The workspace's own crates are under this project's licences.
    others = found - set(metadata["workspace_members"])
    return sorted((packages[key] for key in others), key=lambda it: (it["name"], it["version"]))


def licence_texts(package: dict[str, Any]) -> list[str]:
    folder = Path(package["manifest_path"]).parent
    # Code that a crate took from elsewhere has its licence in a folder further down.
    files = sorted(it for it in folder.rglob("*") if is_licence(it))
    # Where a crate offers MIT or Apache-2.0 we take MIT, which spares a hundred copies of the
    # longer Apache text.
    if {"MIT", "OR", "Apache-2.0"} == set(package["license"].split()):
        files = [it for it in files if "apache" not in it.name.lower()] or files
    if not files:
        return [missing_licence(package)]
    return list(dict.fromkeys(it.read_text(encoding="utf-8").strip() for it in files))


def is_licence(path: Path) -> bool:
    return path.name.lower().startswith(PREFIXES) and path.suffix != ".rs" and path.is_file()


def missing_licence(package: dict[str, Any]) -> str:
    """Stands in for the file in a crate that was published without one."""
    authors = [author.partition(" <")[0] for author in package["authors"]]
    notice = f"Copyright (c) {', '.join(authors) or 'its authors'}"
    if "MIT" not in package["license"].split():
        return f"{notice}\n\nLicensed under {package['license']}; the text is in its repository."
    ours = (REPOSITORY / "LICENSE-MIT").read_text(encoding="utf-8")
    return f"{notice}\n\n{ours[ours.index('Permission is') :].strip()}"


def main() -> None:
    lines = ["The sxhc binary contains these Rust crates, unchanged.", ""]
    users = defaultdict(list)
    for package in compiled_in():
        source = package["repository"] or "the crate of this name"
        lines.append(f"{package['name']} {package['version']}: {package['license']}; {source}")
        for text in licence_texts(package):
            users[text].append(package["name"])
    for text, names in users.items():
        lines += ["", f"===== {', '.join(names)} =====", "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()

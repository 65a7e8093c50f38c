"""The MkDocs plugin.

Each option is passed on as the flag of the same name. The plugin keeps no list of options, and
leaves it to the binary to check them.
"""

from __future__ import annotations

import json
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import urlsplit

from mkdocs.config.base import ConfigErrors, ConfigWarnings, LegacyConfig
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.plugins import BasePlugin, event_priority, get_plugin_logger

from sxhc import find_binary

log = get_plugin_logger(__name__)

# MkDocs suggests a priority of -100 for running last, so other plugins already use -100 and less.
AFTER_ALL_OTHERS = float("-inf")
USAGE_ERROR = 2

# A warning that contains one of these words does not apply when gh-deploy or mike commits the site
# to a branch. Both tools add .nojekyll themselves, and neither uploads an artifact.
SETTLED_BY_DEPLOYING = (".nojekyll", "upload-pages-artifact")


def flag_of(key: object) -> str:
    return f"--{str(key).replace('_', '-')}"


def to_flags(options: dict[str, Any]) -> Iterator[str]:
    for key, value in options.items():
        for item in value if isinstance(value, list) else [value]:
            if item is not None:
                text = str(item).lower() if isinstance(item, bool) else item
                yield f"{flag_of(key)}={text}"


def in_option_words(message: str, options: dict[str, Any]) -> str:
    """Rewrites a complaint about flags as one about the keys of mkdocs.yml."""
    as_written = {flag_of(key): key for key in options}

    def name_of(flag: str) -> str:
        return f"`{as_written.get(flag, flag[2:].replace('-', '_'))}`"

    if unknown := re.match(r"unexpected argument '(--.*)' found", message):
        similar = re.search(r"similar argument exists: '(--.*)'", message)
        hint = f"; did you mean {name_of(similar[1])}?" if similar else ""
        return f"unknown option {name_of(unknown[1])}{hint}"
    # A flag is quoted with its placeholder, as in '--host <HOST>' and '--minify[=<BOOL>]'.
    return re.sub(r"(?<!value )'(--[a-z-]+)[^']*'", lambda found: name_of(found[1]), message)


def quoted(text: str) -> str:
    """Escapes any control character in a file's name."""
    return json.dumps(text, ensure_ascii=False)


def describe_reason(reason: dict[str, Any]) -> str:
    line = f"{reason['pages']} left plain, such as {quoted(reason['example'])}: {reason['reason']}"
    if reason.get("detail"):
        line += f", because of {quoted(reason['detail'])}"
    if reason.get("can_allow"):
        line += f"; `allow: {reason['code']}` overrules this"
    return line


def log_report(report: dict[str, Any]) -> None:
    totals = report["totals"]
    log.info(
        "Converted %d of %d pages. %s", totals["converted"], totals["pages"], report["verdict"]
    )
    for reason in report["reasons"]:
        log.info("%s", describe_reason(reason))
    for idea in report["advice"]:
        log.info("%s", idea)


def convert(config: MkDocsConfig, options: dict[str, Any]) -> subprocess.CompletedProcess[str]:
    binary = find_binary()
    try:
        done = subprocess.run(
            [binary, "build", "--in-place", "--json", *to_flags(options), "--", config.site_dir],
            cwd=os.path.dirname(config.config_file_path or "") or None,
            # With this variable set, the binary's advice names options instead of flags.
            env={**os.environ, "SXHC_PLUGIN": "mkdocs"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise PluginError(f"sxhc: cannot run {binary}: {error.strerror}") from error
    if done.returncode != 0:
        complaint = re.split(r"\n(?:Usage:|For more information)", done.stderr)[0]
        message = complaint.removeprefix("error: ").strip()
        if done.returncode == USAGE_ERROR:
            message = in_option_words(message, options)
        raise PluginError(f"sxhc: {message or f'ended with status {done.returncode}'}")
    return done


class SxhcPlugin(BasePlugin[LegacyConfig]):  # type: ignore[no-untyped-call]
    """Converts the site in place once MkDocs and all other plugins have written it."""

    command = "build"

    # The folder and the URL of each build under way, the outermost first. Plugins for translations
    # start a nested build for each language, which may have its own instance of this class. So the
    # list is shared by all instances.
    builds: ClassVar[list[tuple[Path, str]]] = []

    def load_config(
        self, options: dict[str, Any], config_file_path: str | None = None
    ) -> tuple[ConfigErrors, ConfigWarnings]:
        self.options = options
        return super().load_config({}, config_file_path)

    def on_startup(self, *, command: str, dirty: bool) -> None:
        self.command = command

    @event_priority(-AFTER_ALL_OTHERS)
    def on_pre_build(self, *, config: MkDocsConfig) -> None:
        self.builds.append((Path(config.site_dir).resolve(), config.site_url or ""))

    def on_build_error(self, *, error: Exception) -> None:
        self.builds.clear()

    @event_priority(AFTER_ALL_OTHERS)
    def on_post_build(self, *, config: MkDocsConfig) -> None:
        folder, url = self.builds.pop() if self.builds else (Path(config.site_dir), "")
        is_part = any(folder.is_relative_to(outer) for outer, _ in self.builds)
        if self.command == "serve" or is_part:
            return
        done = convert(config, {"site_path": urlsplit(url).path or None, **self.options})

        commits_to_branch = self.command == "gh-deploy" or "MIKE_DOCS_VERSION" in os.environ
        for line in done.stderr.splitlines():
            if not (commits_to_branch and any(word in line for word in SETTLED_BY_DEPLOYING)):
                log.warning("%s", line.removeprefix("warning: "))
        log_report(json.loads(done.stdout))

"""Runs minify-html over a site, with its default settings: run_minify_html.py SITE OUT."""

import sys
from pathlib import Path

import minify_html


def minified(page: bytes) -> bytes:
    """minify-html takes text, so a page that is not UTF-8 is passed through as Latin-1."""
    try:
        return minify_html.minify(page.decode()).encode()
    except UnicodeDecodeError:
        return minify_html.minify(page.decode("latin-1")).encode("latin-1", "xmlcharrefreplace")


def main(site: Path, out: Path) -> None:
    for page in site.rglob("*.html"):
        target = out / page.relative_to(site)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(minified(page.read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

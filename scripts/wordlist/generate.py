"""Writes SHT's word list: python3 scripts/wordlist/generate.py CACHE > words.txt

The words are SCOWL's, up to size 60, and terms that three or more of the texts below use. They
are ranked by how often those texts use them, then by SCOWL's size. Only counts are taken from the
texts, and none of them is a benchmark site. All comes from Debian 12 packages, fetched to CACHE.

The list is part of the archive format: a changed list needs a new transform number.
"""

import gzip
import html
import re
import subprocess
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import markup

LIST_LENGTH = 80_000
# Package, the files to read, and its weight. General English and manuals get about half each.
TEXTS = [
    ("wordnet-base", "data.*", 2.0),
    ("fortunes", "*.u8", 2.0),
    ("jargon-text", "jargon.txt.gz", 1.5),
    ("debian-reference-en", "*.html", 1.0),
    ("git-doc", "*.html", 1.0),
    ("nodejs-doc", "*.html", 1.0),
    ("perl-doc", "*.pod", 1.0),
    ("python-django-doc", "*.html", 1.0),
    ("sqlite3-doc", "*.html", 1.0),
]
# An item counts only once in each passage of this size, because the compressor that follows the
# transform already codes nearby repeats cheaply.
PASSAGE = 1500
# Markup ranks at least this high, however rare the texts find it.
COMMON_MARKUP_RANK = 400
OTHER_MARKUP_RANK = 2000

WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
MARKUP = re.compile(r'</?\w+>|<\w+ \w+="|<\w+|[\w-]+="|&#?\w+;|\n[ \t]+')
NOT_TEXT = re.compile(r"<(script|style)\b.*?</\1>|<[^>]*>", re.DOTALL)


def unpacked(package: str, cache: Path) -> Path:
    folder = cache / package
    if not folder.exists():
        subprocess.run(["apt-get", "download", package], cwd=cache, check=True, stdout=sys.stderr)
        subprocess.run(["dpkg", "-x", max(cache.glob(f"{package}_*.deb")), folder], check=True)
    return folder


def documents(folder: Path, pattern: str) -> Iterator[str]:
    for path in sorted(folder.rglob(pattern)):
        if path.is_file():
            data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            text = data.decode("utf-8", "replace")
            # WordNet's prose is the gloss that ends each record.
            yield "\n".join(re.findall(r"\| (.*)", text)) if pattern == "data.*" else text


def shares(texts: list[str], item: re.Pattern[str]) -> dict[str, float]:
    """For each item, the share of passages that hold it."""
    whole = "\n".join(texts).replace("\r", "")
    starts = range(0, len(whole), PASSAGE)
    counts: Counter[str] = Counter()
    for start in starts:
        counts.update({found.lower() for found in item.findall(whole[start : start + PASSAGE])})
    return {found: count / len(starts) for found, count in counts.items()}


def scowl_sizes(folder: Path) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for path in sorted((folder / "usr/share/dict/scowl").iterdir()):
        size = int(path.suffix[1:])
        if size <= 60 and path.name.startswith(("english-", "american-", "british-")):
            for word in re.findall(r"^[a-z]{2,}$", path.read_text("utf-8").lower(), re.MULTILINE):
                sizes[word] = min(size, sizes.get(word, size))
    return sizes


def score(weighted_shares: list[tuple[float, float]], total_weight: float) -> float:
    """The mean of square roots, which favours what many texts use over one text's pet word."""
    return sum(weight * float(share**0.5) for weight, share in weighted_shares) / total_weight


def ranked(cache: Path) -> list[str]:
    word_shares = defaultdict(list)
    markup_shares = defaultdict(list)
    for package, pattern, weight in TEXTS:
        texts = list(documents(unpacked(package, cache), pattern))
        if pattern == "*.html":
            for item, share in shares(texts, MARKUP).items():
                markup_shares[item].append((weight, share))
            texts = [re.sub(r"\s+", " ", html.unescape(NOT_TEXT.sub(" ", page))) for page in texts]
        for word, share in shares(texts, WORD).items():
            word_shares[word].append((weight, share))

    sizes = scowl_sizes(unpacked("scowl", cache))
    terms = {word for word, found in word_shares.items() if len(found) >= 3 and len(word) >= 3}
    all_weight = sum(weight for _, _, weight in TEXTS)
    scores = {word: score(word_shares[word], all_weight) for word in terms | sizes.keys()}

    word_scores = sorted(scores.values(), reverse=True)
    html_weight = sum(weight for _, pattern, weight in TEXTS if pattern == "*.html")
    for items, rank in (markup.other(), OTHER_MARKUP_RANK), (markup.common(), COMMON_MARKUP_RANK):
        for item in items:
            # End tags get no score from the texts, because the transform codes most of them from
            # its stack of open elements.
            seen = [] if item.startswith("</") else markup_shares[item]
            scores[item] = max(score(seen, html_weight), word_scores[rank])

    def order(item: str) -> tuple[float, int, str]:
        return -round(scores[item], 9), sizes.get(item, 0), item

    return sorted(scores, key=order)[:LIST_LENGTH]


def main() -> None:
    cache = Path(sys.argv[1]).resolve()
    cache.mkdir(parents=True, exist_ok=True)
    lines = (item.replace("\n", "~") + "\n" for item in ranked(cache))
    sys.stdout.buffer.write("".join(lines).encode())


if __name__ == "__main__":
    main()

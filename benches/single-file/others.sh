#!/usr/bin/env bash
# others.sh DIR: gather real outputs of many kinds, each into a folder of DIR. Most come ready-made
# in Debian's and npm's packages, and the rest take a moment to generate.
set -euo pipefail
mkdir -p "${1:?usage: others.sh DIR}/work"
cd "$1/work"

# from_debian NAME PACKAGE: the package's folder with the most pages. Links into other packages dangle.
from_debian() {
  [[ -e "../$1" ]] && return
  apt-get download -qq "$2"
  dpkg-deb --extract "$2"_*.deb "$1"
  cp -r "$(find "$1" -type f -name '*.html' -printf '%h\n' | sort | uniq -c | sort -rn | awk 'NR == 1 { print $2 }')" "../$1"
}

# from_npm NAME PACKAGE FOLDER
from_npm() {
  [[ -e "../$1" ]] && return
  mkdir -p "$1"
  tar -xzf "$(npm pack --silent "$2")" -C "$1"
  cp -r "$1/package/$3" "../$1"
}

from_debian gtk-doc libcairo2-doc
from_debian gi-docgen libjson-glib-doc
from_debian texinfo diffutils-doc
from_debian haddock libghc-split-doc
from_debian asciidoc git-doc
from_debian docbook maint-guide
from_debian qdoc qtsvg5-doc-html
from_debian node-api nodejs-doc
from_npm speedscope speedscope@1.22.2 dist/release

[[ -e done ]] && exit 0
python3 -m venv venv
venv/bin/pip install --quiet --no-compile pdoc==15.0.1 pytest==8.3.5 pytest-html==4.1.1 pyinstrument==5.0.1 coverage==7.18.0
npm install --silent --no-audit --no-fund --prefix . jsdoc@4.0.4 qunit@2.24.1
venv/bin/pdoc --output-directory ../pdoc json
printf 'def test_sum():\n    assert 1 + 1 == 2\n\ndef test_tenths():\n    assert 0.1 + 0.2 == 0.3\n' >test_sums.py
venv/bin/pytest --quiet --html ../pytest-html/index.html test_sums.py >/dev/null || true
mkdir -p ../pyinstrument ../qunit
echo '{"a": [1]}' >input.json
venv/bin/pyinstrument --interval 0.0001 --renderer html --outfile ../pyinstrument/index.html -m json.tool input.json >/dev/null
venv/bin/coverage run --source json -m json.tool input.json >/dev/null
venv/bin/coverage html --quiet --directory ../coverage-py
printf '/** A shape. */\nclass Circle {\n  /** @returns {number} The area. */\n  area() {}\n}\n' >circle.js
node_modules/.bin/jsdoc --destination ../jsdoc circle.js
cp node_modules/qunit/qunit/qunit.{js,css} ../qunit/
echo '<!doctype html><title>Tests</title><link rel="stylesheet" href="qunit.css"><div id="qunit"></div>
<script src="qunit.js"></script><script>QUnit.test("adds", (assert) => assert.equal(1 + 1, 2));</script>' >../qunit/index.html
touch done

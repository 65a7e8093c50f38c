# shellcheck shell=bash
# Reports of test runners and profilers, for others.sh.

make_coverage-py() {
  from_pypi coverage==7.18.0
  echo '{"a": [1]}' | venv/bin/coverage run --source json -m json.tool >/dev/null
  venv/bin/coverage html --quiet --directory site
}

make_pyinstrument() {
  from_pypi pyinstrument==5.0.1
  mkdir site
  echo '{"a": [1]}' >input.json
  venv/bin/pyinstrument --interval 0.0001 --renderer html --outfile site/index.html -m json.tool input.json >/dev/null
}

make_pytest-html() {
  from_pypi pytest==8.3.5 pytest-html==4.1.1
  printf 'def test_sum():\n    assert 1 + 1 == 2\n\ndef test_tenths():\n    assert 0.1 + 0.2 == 0.3\n' >test_sums.py
  # One test fails on purpose, so that the report has a failure to show.
  venv/bin/pytest --quiet --html site/index.html test_sums.py >/dev/null || [[ -e site/index.html ]]
}

make_robot-framework() {
  from_pypi robotframework==7.2.2
  printf '*** Test Cases ***\nGreets\n    Log    Hello\n    Should Be Equal    1    1\n' >greeting.robot
  # With --splitlog, the log loads each test's steps from a script of its own.
  venv/bin/robot --console none --splitlog --outputdir site --report index.html greeting.robot
}

make_mochawesome() {
  from_npm mocha@11.1.0 mochawesome@7.1.3
  echo 'describe("sums", () => it("adds", () => require("assert").equal(1 + 1, 2)));' >sums.js
  npx mocha --reporter mochawesome --reporter-option reportDir=site,reportFilename=index,quiet=true sums.js >/dev/null
}

make_istanbul() {
  from_npm c8@10.1.3
  echo 'const sign = (n) => (n < 0 ? -1 : 1); sign(1);' >sign.js
  npx c8 --reporter html --reports-dir site --temp-directory raw node sign.js
}

make_qunit() {
  unpack_npm qunit@2.24.1
  cp package/qunit/qunit.{js,css} site/
  echo '<!doctype html><title>Tests</title><link rel="stylesheet" href="qunit.css"><div id="qunit"></div>
<script src="qunit.js"></script><script>QUnit.test("adds", (assert) => assert.equal(1 + 1, 2));</script>' >site/index.html
}

make_speedscope() {
  unpack_npm speedscope@1.22.2
  cp -r package/dist/release/. site/
}

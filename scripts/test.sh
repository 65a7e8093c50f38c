#!/usr/bin/env bash
# Installs what the tests need, and runs checks until one fails.
#
#   test.sh          every check
#   test.sh quick    the Rust tests, the JavaScript decoders and the golden sites in Chromium
#   test.sh FILE...  these files of browser or integration tests
#
# SXHC_ENGINES=firefox,webkit limits the browsers.
set -euo pipefail
shopt -s nullglob
cd "$(dirname "$0")/.."
source scripts/setup.sh

step() {
  printf '\n==> [%dm%02ds] %s\n' $((SECONDS / 60)) $((SECONDS % 60)) "$*"
  "$@"
}

type_check_python() {
  git ls-files -z '*.py' ':!:*/test/*' ':!:*/tests/*' ':!:*/test_*' | xargs -0 -r mypy
}

lint() {
  step cargo fmt --check
  step eslint --max-warnings 0 .
  step tsc
  step ruff check .
  step ruff format --check .
  step type_check_python
  step cargo clippy --locked --all-targets -- -D warnings
  step cargo clippy --locked --lib --no-default-features -- -D warnings
  step scripts/fuzz.sh --check
}

# The installation test shares Cargo's target folder, and so replaces the binary there. The tests
# therefore use a copy. The copy is stripped, which makes packaging it several times faster.
node_tests() {
  local built="${CARGO_TARGET_DIR:-$PWD/target}/debug/sxhc"
  [[ "$*" != *integrations/* ]] || step install_generators
  # These are the targets of `cargo test`. Any other selection would compile dependencies again.
  [[ -n "${SXHC_BIN:-}" ]] || step cargo build --locked --quiet --bins --examples
  mkdir -p .cache/bin
  strip -o .cache/bin/sxhc "${SXHC_BIN:-$built}"
  SXHC_BIN="$PWD/.cache/bin/sxhc" step node tests/browser/support/run.mjs "$@"
}

case "${1:-all}" in
  all)
    lint
    step cargo test --locked
    node_tests integrations/tests/*.test.mjs tests/js/*.test.{js,mjs} tests/browser/*.test.mjs
    ;;
  quick)
    step cargo test --locked --tests
    SXHC_ENGINES=chromium node_tests tests/js/{bundle,decoders,dist}.test.mjs tests/browser/golden.test.mjs
    ;;
  *) node_tests "$@" ;;
esac
printf '\nAll checks passed in %dm%02ds.\n' $((SECONDS / 60)) $((SECONDS % 60))

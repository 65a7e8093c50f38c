#!/usr/bin/env bash
# bench.sh [NAME [ARGUMENT...]]: fetch the corpus, build the release binary and run one benchmark.
# NAME is that of a file in benches/: sites (the default), load, worker, bundles, single-file, app-sizes, build-cost, browse, minify, scale, device, archive, xml.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/setup.sh

name="${1:-sites}"
if [[ ! -e "benches/$name.mjs" && ! -e "benches/$name.rs" ]]; then
  echo "There is no benchmark named $name in benches/." >&2
  exit 2
fi

export SXHC_CORPUS="${SXHC_CORPUS:-$PWD/.cache/corpus}"
missing=()
for pair in brotli:brotli zip:zip zstd:zstd xz:xz-utils 7z:p7zip-full zpaq:zpaq /usr/bin/time:time genhtml:lcov javadoc:default-jdk-headless; do
  have "${pair%%:*}" || missing+=("${pair#*:}")
done
if ((${#missing[@]})) || [[ ! -e "$SXHC_CORPUS/corpus.done" ]]; then
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
fi
scripts/corpus.sh "$SXHC_CORPUS" >&2

cargo build --locked --release
export SXHC_BIN="${SXHC_BIN:-$(realpath "${CARGO_TARGET_DIR:-target}/release/sxhc")}"
if [[ -e "benches/$name.mjs" ]]; then
  exec node "benches/$name.mjs" "${@:2}"
fi
exec cargo bench --locked --bench "$name" -- "${@:2}"

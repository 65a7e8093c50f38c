#!/usr/bin/env bash
# fuzz.sh [SECONDS [TARGET...]]: run each fuzz target in fuzz/src/bin for so long (default 120).
# It needs a C++ compiler for libFuzzer. An input that fails is saved in fuzz/artifacts.
# The target `promises` is not libFuzzer's: it runs each seeded property of tests/cli/promises for
# that long, from a new seed or from SXHC_SEED, and then every pair of ways in every browser.
# fuzz.sh --check: only type-check the targets.
set -euo pipefail
cd "$(dirname "$0")/../fuzz"

# RUSTFLAGS would compile every dependency anew, so only our crates get `--cfg fuzzing` here.
# A stand-in for libFuzzer's macro spares its C++ build.
check_targets() {
  local library target
  library="$(cd .. && RUSTC_WORKSPACE_WRAPPER="$PWD/scripts/rustc-fuzzing.sh" \
    cargo check --locked -p sxhc --lib --message-format json-render-diagnostics |
    sed -n 's/.*"\([^"]*libsxhc-[^"]*\.rmeta\)".*/\1/p')"
  local out="${library%/*}/../fuzz-check"
  local check=(rustc --edition 2024 --crate-type lib --emit metadata --out-dir "$out")
  "${check[@]}" --crate-name libfuzzer_sys - <<<'#[macro_export]
    macro_rules! fuzz_target { ($run:expr) => { const _: fn(&[u8]) = $run; } }'
  for target in src/bin/*.rs; do
    "${check[@]}" "$target" -L "dependency=${library%/*}" --extern "sxhc=$library" \
      --extern "libfuzzer_sys=$out/liblibfuzzer_sys.rmeta"
  done
}

if [[ "${1:-}" == --check ]]; then
  check_targets
  exit
fi

seconds="${1:-120}"
targets=("${@:2}")
((${#targets[@]})) || mapfile -t targets < <(echo promises && basename -s .rs src/bin/*.rs)

try_promises() (
  cd ..
  export SXHC_SEED="${SXHC_SEED:-$((RANDOM * 32768 + RANDOM))}"
  echo "==> promises, from SXHC_SEED=$SXHC_SEED"
  SXHC_SECONDS="$seconds" cargo test --locked --test cli promises:: &&
    SXHC_ALL_PAIRS=1 scripts/test.sh tests/browser/shared-origin.test.mjs
)

failed=0
libfuzzer_targets=()
for target in "${targets[@]}"; do
  if [[ "$target" == promises ]]; then try_promises || failed=1; else libfuzzer_targets+=("$target"); fi
done
((${#libfuzzer_targets[@]})) || exit "$failed"

# Naming the host keeps these flags away from build scripts, which cannot link with them.
host="$(rustc --print host-tuple)"
coverage=(level=3 inline-8bit-counters pc-table trace-compares)
RUSTFLAGS="--cfg fuzzing -Cdebug-assertions -Coverflow-checks -Cpasses=sancov-module \
${coverage[*]/#/-Cllvm-args=-sanitizer-coverage-}" cargo build --release --target "$host"

for target in "${libfuzzer_targets[@]}"; do
  case "$target" in
    page_splitter) seeds=(../tests/cases ../tests/golden/site) ;;
    host_settings) seeds=(../crates/hosts/samples) ;;
    single_file) seeds=(../tests/golden/single-file) ;;
    host_answer) seeds=(../tests/answers ../tests/golden/site) ;;
    model_file) seeds=(../tests/golden/site) ;;
    archive_container) seeds=(../tests/golden/archive) ;;
    xml | dtd | millau_block) seeds=(../tests/golden/xml) ;;
    xml_message) seeds=(../tests/golden/xml-message) ;;
    *) seeds=(../tests/cases) ;;
  esac
  mkdir -p "corpus/$target" artifacts
  echo "==> $target"
  "target/$host/release/$target" "corpus/$target" "${seeds[@]}" -max_total_time="$seconds" \
    -max_len=8192 -timeout=20 -artifact_prefix="artifacts/$target-" -verbosity=0 \
    -print_final_stats=1 || failed=1
done
exit "$failed"

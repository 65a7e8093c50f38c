#!/usr/bin/env bash
# others.sh DIR [NAME...]: gathers real outputs of many kinds, each into a folder of DIR. An output that
# exists already is not made again.
#
# Each function make_NAME runs in an empty folder, and leaves its output in `site`. The functions are in
# the files of others/. They need Debian's apt, npm, Python, Java, cargo and the tools of scripts/setup.sh.
set -euo pipefail
here="$(realpath "$(dirname "$0")")"
mkdir -p "${1:?usage: others.sh DIR [NAME...]}"
out="$(realpath "$1")"
shift
export NEXT_TELEMETRY_DISABLED=1 DO_NOT_TRACK=1 CI=1

from_npm() {
  echo '{"private": true}' >package.json
  npm install --silent --no-audit --no-fund --ignore-scripts --legacy-peer-deps "$@"
}

# unpack_npm PACKAGE: puts the package into the folder `package`, without its dependencies.
unpack_npm() {
  tar -xzf "$(npm pack --silent "$1")"
  mkdir -p site
}

from_pypi() {
  python3 -m venv venv
  venv/bin/pip install --quiet --no-compile "$@"
}

for makers in "$here"/others/*.sh; do
  # shellcheck source=/dev/null
  source "$makers"
done

names=("$@")
[[ $# -gt 0 ]] || mapfile -t names < <(compgen -A function make_ | sed 's/^make_//')
for name in "${names[@]}"; do
  [[ -e "$out/$name" ]] && continue
  mkdir -p "$out/work/$name"
  cd "$out/work/$name"
  rm -rf site
  "make_$name"
  mv site "$out/$name"
  rm -rf "$out/work/$name"
done

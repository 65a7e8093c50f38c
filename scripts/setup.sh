# shellcheck shell=bash
# Source this from the repository's root: it installs what the tests and benchmarks need beyond
# Rust itself, skips what is already there, and puts the tools on PATH.

have() { command -v "$1" >/dev/null; }

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

install_system_packages() {
  local missing=()
  have cc || missing+=(build-essential)
  have curl || missing+=(curl)
  have git || missing+=(git)
  have chromium || missing+=(chromium)
  have firefox-esr || missing+=(firefox-esr)
  have WebKitWebDriver || missing+=(webkit2gtk-driver)
  have Xvfb || missing+=(xvfb)
  have hugo || missing+=(hugo)
  have apache2 || missing+=(apache2-bin)
  have nginx || missing+=(nginx-light)
  have busybox || missing+=(busybox)
  have openssl || missing+=(openssl)
  have npm || missing+=(npm)
  python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
  [[ -d /usr/share/fonts/truetype/dejavu ]] || missing+=(fonts-dejavu-core)
  ((${#missing[@]})) || return 0
  if ! have apt-get; then
    echo "Install the equivalents of these Debian packages first: ${missing[*]}" >&2
    return 1
  fi
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "${missing[@]}"
}

install_rust_components() {
  if ! have cargo; then
    echo "Install Rust first: https://rustup.rs" >&2
    return 1
  fi
  cargo fmt --version &>/dev/null || rustup component add rustfmt
  cargo clippy --version &>/dev/null || rustup component add clippy
}

install_node_tools() {
  # Debian 12 ships Node 18, so a newer one comes from the npm package of that name.
  if ! node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)'; then
    npm install --no-save --prefix .cache/node node@20
  fi
  local folder
  for folder in . tests/hosts; do
    cmp -s "$folder/package-lock.json" "$folder/node_modules/.installed-lock" && continue
    npm ci --prefix "$folder"
    cp "$folder/package-lock.json" "$folder/node_modules/.installed-lock"
  done
}

# Only the integration tests need the site generators, so they are not installed with the rest.
install_generators() {
  cmp -s integrations/package-lock.json integrations/node_modules/.installed-lock && return 0
  npm ci --prefix integrations --ignore-scripts
  cp integrations/package-lock.json integrations/node_modules/.installed-lock
}

install_python_tools() {
  cmp -s scripts/requirements.txt .cache/venv/installed.txt && return 0
  python3 -m venv .cache/venv
  .cache/venv/bin/pip install --quiet --disable-pip-version-check -r scripts/requirements.txt
  cp scripts/requirements.txt .cache/venv/installed.txt
}

PATH="$PWD/.cache/node/node_modules/.bin:$PATH:$HOME/.cargo/bin:/usr/sbin"
install_system_packages
install_rust_components
install_node_tools
install_python_tools
export PATH="$PWD/node_modules/.bin:$PWD/.cache/venv/bin:$PATH"

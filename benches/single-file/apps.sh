#!/usr/bin/env bash
# apps.sh DIR [NAME...]: generate real apps and reports, each into a folder of DIR.
# The generators come from npm and PyPI. An output that exists already is not made again.
set -euo pipefail
mkdir -p "${1:?usage: apps.sh DIR [NAME...]}"
out="$(realpath "$1")"
shift
export STORYBOOK_DISABLE_TELEMETRY=1 ASTRO_TELEMETRY_DISABLED=1 DO_NOT_TRACK=1 CI=1
export PLAYWRIGHT_SKIP_BROWSER_DOWNLOAD=1

packages() {
  echo '{"private": true, "type": "module"}' >package.json
  npm install --silent --no-audit --no-fund --ignore-scripts --legacy-peer-deps "$@"
}

make_vite-router() {
  packages vite@7.3.8 react@19.0.9 react-dom@19.0.9 react-router@7.18.8
  echo '<!doctype html><meta charset="utf-8"><title>Shop</title><div id="root"></div>
<script type="module" src="/main.jsx"></script>' >index.html
  echo '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40"><circle cx="20" cy="20" r="18"/></svg>' >logo.svg
  echo 'body { font-family: sans-serif } nav { padding-left: 48px; background: url(./logo.svg) no-repeat }' >main.css
  cat >main.jsx <<'END'
import React from "react";
import { createRoot } from "react-dom/client";
import { Link, Outlet, RouterProvider, createBrowserRouter } from "react-router";
import "./main.css";
const frame = <><nav><Link to="/">Home</Link> <Link id="user" to="/users/7">User 7</Link></nav><Outlet /></>;
const children = [{ index: true, element: <h1>Welcome</h1> }, { path: "users/:id", lazy: () => import("./user.jsx") }];
const router = createBrowserRouter([{ path: "/", element: frame, children }]);
createRoot(document.getElementById("root")).render(<RouterProvider router={router} />);
END
  cat >user.jsx <<'END'
import React from "react";
import { useParams } from "react-router";
import logo from "./logo.svg";
export const Component = () => <h1>User number {useParams().id} <img src={logo} /></h1>;
END
  npx vite build --logLevel error --assetsInlineLimit 0 --outDir site
}

make_reveal() {
  packages reveal.js@5.2.1
  mkdir -p site/plugin
  cp -r node_modules/reveal.js/dist site/
  cp -r node_modules/reveal.js/plugin/notes site/plugin/
  cat >site/index.html <<'END'
<!doctype html>
<meta charset="utf-8">
<title>A talk</title>
<link rel="stylesheet" href="dist/reveal.css">
<link rel="stylesheet" href="dist/theme/white.css">
<div class="reveal"><div class="slides">
<section><h1>First slide</h1><aside class="notes">Greet the room</aside></section>
<section><h1>Second slide</h1><aside class="notes">Take questions</aside></section>
</div></div>
<script src="dist/reveal.js"></script>
<script src="plugin/notes/notes.js"></script>
<script>Reveal.initialize({ hash: true, plugins: [RevealNotes] });</script>
END
}

make_vitest() {
  packages vite@7.3.8 vitest@3.2.4 @vitest/ui@3.2.4
  cat >sums.test.js <<'END'
import { expect, test } from "vitest";
test("adds small numbers", () => expect(1 + 1).toBe(2));
test("adds tenths", () => expect(0.1 + 0.2).toBe(0.3));
END
  # One test fails on purpose, so that the report has a failure to show.
  npx vitest run --reporter html --outputFile site/index.html >/dev/null || [[ -e site/index.html ]]
}

make_playwright() {
  packages @playwright/test@1.66.1
  cat >playwright.config.js <<END
export default {
  reporter: [["html", { open: "never", outputFolder: "site" }]],
  timeout: 300000,
  use: {
    trace: "on",
    screenshot: "on",
    launchOptions: { executablePath: "$(command -v chromium)", args: ["--host-resolver-rules=MAP * ~NOTFOUND"] },
  },
};
END
  cat >greeting.spec.js <<'END'
import { expect, test } from "@playwright/test";
test("shows a greeting", async ({ page }) => {
  await page.setContent("<h1>Hello</h1>");
  await expect(page.locator("h1")).toHaveText("Hello");
});
test("adds tenths", () => expect(0.1 + 0.2).toBe(0.3));
END
  npx playwright test >/dev/null || [[ -e site/index.html ]]
}

make_storybook() {
  packages vite@6 storybook@8.6.14 @storybook/{html,html-vite,addon-essentials}@8.6.14
  mkdir -p .storybook
  cat >.storybook/main.js <<'END'
export default { stories: ["../*.stories.js"], addons: ["@storybook/addon-essentials"], framework: "@storybook/html-vite" };
END
  cat >button.stories.js <<'END'
export default { title: "Button", render: ({ label }) => `<button id="story">${label}</button>` };
export const Primary = { args: { label: "Buy now" } };
export const Secondary = { args: { label: "Maybe later" } };
END
  npx storybook build --quiet --disable-telemetry --output-dir site >&2
}

make_astro-swup() {
  packages astro@5.9.4 @swup/astro@1.8.0
  mkdir -p src/pages
  cat >astro.config.mjs <<'END'
import swup from "@swup/astro";
export default { outDir: "site", build: { inlineStylesheets: "never" }, integrations: [swup()] };
END
  cat >src/Layout.astro <<'END'
<html lang="en"><head><meta charset="utf-8" /><title>{Astro.props.title}</title></head>
<body><nav><a href="/">Home</a> <a id="about" href="/about/">About</a></nav>
<main><h1>{Astro.props.title}</h1></main></body></html>
<style>h1 { color: rgb(1, 2, 3) }</style>
END
  for page in index:Welcome about:About; do
    printf -- '---\nimport Layout from "../Layout.astro";\n---\n<Layout title="%s" />\n' "${page#*:}" \
      >"src/pages/${page%:*}.astro"
  done
  npx astro build --silent
}

make_dbt() {
  python3 -m venv venv
  venv/bin/pip install --quiet --no-compile "dbt-core==1.9.*" "dbt-duckdb==1.9.*"
  mkdir -p models site
  echo '{name: shop, profile: shop, flags: {send_anonymous_usage_stats: false}}' >dbt_project.yml
  echo 'shop: {target: dev, outputs: {dev: {type: duckdb, path: shop.duckdb}}}' >profiles.yml
  echo 'select 1 as id, 20 as amount' >models/orders.sql
  echo "select sum(amount) as total from {{ ref('orders') }}" >models/revenue.sql
  venv/bin/dbt --quiet run
  venv/bin/dbt --quiet docs generate
  cp target/{index.html,manifest.json,catalog.json} site/
}

names=("$@")
[[ $# -gt 0 ]] || names=(vite-router reveal vitest playwright storybook astro-swup dbt)
for name in "${names[@]}"; do
  [[ -e "$out/$name" ]] && continue
  mkdir -p "$out/work/$name"
  cd "$out/work/$name"
  "make_$name"
  mv site "$out/$name"
done

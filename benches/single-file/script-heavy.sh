#!/usr/bin/env bash
# script-heavy.sh DIR: make an Allure report, Swagger UI, a Redoc page and a Pyodide app, each in a
# folder of DIR. The programs come from npm, and Allure needs Java.
set -euo pipefail
mkdir -p "${1:?usage: script-heavy.sh DIR}/work-script-heavy"
cd "$1/work-script-heavy"
[[ -e done ]] && exit 0
rm -rf ../allure ../swagger-ui ../redoc ../pyodide results

npm install --silent --prefix . --ignore-scripts --no-audit --no-fund \
  allure-commandline@2.46.2 pyodide@314.0.8 swagger-ui-dist@5.36.0
npm pack --silent redoc@2.5.4 >/dev/null
tar -xzf redoc-2.5.4.tgz package/bundles/redoc.standalone.js

# The results of 60 tests for Allure, and the description of an API for Swagger UI and Redoc.
mkdir results
node --input-type=module - <<'END'
import { writeFileSync } from "node:fs";
const things = ["book", "author", "shelf", "reader", "loan", "fine", "branch", "review", "order", "event"];
const actions = ["create", "read", "update", "delete", "list", "search"];
const paths = {};
const schemas = {};
for (const [row, thing] of things.entries()) {
  schemas[thing] = { type: "object", properties: { id: { type: "integer" }, name: { type: "string" } } };
  for (const [column, action] of actions.entries()) {
    const content = { "application/json": { schema: { $ref: `#/components/schemas/${thing}` } } };
    const responses = { 200: { description: `The ${thing}.`, content } };
    paths[`/${thing}/${action}`] = { post: { tags: [thing], summary: `${action} ${thing}`, responses } };
    const start = 1700000000000 + 1000 * (6 * row + column);
    const status = (row + column) % 7 ? "passed" : "failed";
    const result = { uuid: `${thing}-${action}`, name: `${action} ${thing}`, status, start, stop: start + 90 };
    const labels = [{ name: "suite", value: thing }];
    writeFileSync(`results/${result.uuid}-result.json`, JSON.stringify({ ...result, labels }));
  }
}
const info = { title: "Library", version: "1.0" };
writeFileSync("api.json", JSON.stringify({ openapi: "3.0.3", info, paths, components: { schemas } }, null, 2));
END
ALLURE_NO_ANALYTICS=1 node_modules/allure-commandline/dist/bin/allure generate results -o ../allure >/dev/null

mkdir ../swagger-ui ../redoc ../pyodide
cp api.json node_modules/swagger-ui-dist/{index.{html,css},favicon-*.png,swagger-initializer.js} ../swagger-ui
cp node_modules/swagger-ui-dist/swagger-ui{.css,-bundle.js,-standalone-preset.js} ../swagger-ui
sed -i 's|url: "[^"]*"|url: "api.json", validatorUrl: null|' ../swagger-ui/swagger-initializer.js

cp api.json package/bundles/redoc.standalone.js ../redoc
cat >../redoc/index.html <<'END'
<!doctype html>
<meta charset="utf-8">
<title>Library</title>
<redoc spec-url="api.json"></redoc>
<script src="redoc.standalone.js"></script>
END

cp node_modules/pyodide/{pyodide.mjs,pyodide.asm.{mjs,wasm},pyodide-lock.json,python_stdlib.zip} ../pyodide
cat >../pyodide/index.html <<'END'
<!doctype html>
<meta charset="utf-8">
<title>Python</title>
<body>
<script type="module">
  import { loadPyodide } from "./pyodide.mjs";
  const python = await loadPyodide();
  document.body.textContent = python.runPython("f'The sum is {sum(range(101))}.'");
</script>
END
touch done

# shellcheck shell=bash
# Apps for others.sh: the static exports of frameworks, and pages around libraries that load their own parts.

# page TITLE MARKUP: writes the first page.
page() {
  echo "<!doctype html><meta charset=\"utf-8\"><title>$1</title>$2" >site/index.html
}

make_next() {
  from_npm next@16.5.3 react@19.3.1 react-dom@19.3.1
  mkdir -p app/wren
  echo 'module.exports = { output: "export", turbopack: { root: __dirname } };' >next.config.js
  echo 'h1 { color: teal }' >app/main.css
  echo 'import "./main.css";
export default ({ children }) => <html lang="en"><body>{children}</body></html>;' >app/layout.js
  echo 'import Link from "next/link";
export default () => <><h1>Birds</h1><Link href="/wren">Wren</Link></>;' >app/page.js
  echo '"use client";
import { useEffect, useState } from "react";
export default function Wren() {
  const [words, setWords] = useState("Not yet running");
  useEffect(() => setWords(`Running at ${location.pathname}`), []);
  return <h1>{words}</h1>;
}' >app/wren/page.js
  npx next build >&2
  mv out site
}

make_sveltekit() {
  from_npm vite@6.3.5 svelte@5.33.0 @sveltejs/{kit@2.21.1,adapter-static@3.0.8,vite-plugin-svelte@5.0.3}
  npm pkg set type=module
  mkdir -p src/routes/wren
  echo 'import adapter from "@sveltejs/adapter-static";
export default { kit: { adapter: adapter({ pages: "site" }) } };' >svelte.config.js
  echo 'import { sveltekit } from "@sveltejs/kit/vite"; export default { plugins: [sveltekit()] };' >vite.config.js
  echo '<!doctype html><meta charset="utf-8"><title>Birds</title>%sveltekit.head%<div>%sveltekit.body%</div>' >src/app.html
  echo 'export const prerender = true;' >src/routes/+layout.js
  echo '<h1>Birds</h1><a href="/wren">Wren</a>' >src/routes/+page.svelte
  echo 'export const load = () => ({ name: "Eurasian wren" });' >src/routes/wren/+page.server.js
  echo '<script>let { data } = $props(); let path = $state(""); $effect(() => { path = location.pathname })</script>
<h1>{data.name} at {path}</h1><style>h1 { color: teal }</style>' >src/routes/wren/+page.svelte
  npx vite build --logLevel error >&2
}

make_tiddlywiki() {
  from_npm tiddlywiki@5.4.1
  npx tiddlywiki wiki --init empty >&2
  npx tiddlywiki wiki --output site --render '$:/core/save/all' index.html text/plain
}

make_pdf-js() {
  apt-get download -qq libjs-pdf
  dpkg-deb --extract libjs-pdf_*.deb package
  cp -r package/usr/share/javascript/pdf site
  # The viewer opens the file of this name by itself. Its reader mends the missing table of offsets.
  echo '%PDF-1.4
1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 300 200]/Contents 4 0 R
  /Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>> endobj
4 0 obj <</Length 42>> stream
BT /F 24 Tf 40 100 Td (Eurasian wren)Tj ET
endstream endobj
trailer <</Root 1 0 R>>' >site/wren.pdf
  page PDF '<meta http-equiv="refresh" content="0; url=web/viewer.html?file=../wren.pdf">'
}

make_monaco() {
  unpack_npm monaco-editor@0.52.2
  cp -r package/min/vs site/
  page Editor '<div id="editor" style="height: 300px"></div><p id="faults"></p><script src="vs/loader.js"></script><script>
require.config({ paths: { vs: "vs" } });
require(["vs/editor/editor.main"], () => {
  monaco.editor.onDidChangeMarkers(() => (faults.textContent = monaco.editor.getModelMarkers({})[0]?.message));
  monaco.editor.create(editor, { value: `{"wren": }`, language: "json", cursorBlinking: "solid" });
});</script>'
}

make_mathjax() {
  unpack_npm mathjax@3.2.2
  mkdir site/mathjax
  cp -r package/es5/{tex-chtml.js,input,output} site/mathjax/
  page Formulas '<p>\(\int_0^1 x^2\,dx\) and \(\ce{H2O}\)<script src="mathjax/tex-chtml.js"></script>'
}

make_mermaid() {
  unpack_npm mermaid@11.6.0
  mkdir -p site/chunks/mermaid.esm.min
  cp package/dist/mermaid.esm.min.mjs site/
  cp package/dist/chunks/mermaid.esm.min/*.mjs site/chunks/mermaid.esm.min/
  page Diagram '<pre class="mermaid">graph LR; Egg --> Chick --> Wren</pre>
<script type="module">import mermaid from "./mermaid.esm.min.mjs"; mermaid.initialize({ startOnLoad: true });</script>'
}

make_leaflet() {
  unpack_npm leaflet@1.9.4
  cp -r package/dist/{leaflet.js,leaflet.css,images} site/
  page Map '<link rel="stylesheet" href="leaflet.css"><div id="area" style="height: 400px"></div>
<script src="leaflet.js"></script><script>
const map = L.map("area").setView([0, 0], 2);
L.tileLayer("images/layers-2x.png?{z}/{x}/{y}").addTo(map);
L.marker([0, 0]).addTo(map).bindPopup("A nest").openPopup();</script>'
}

make_sql-js() {
  unpack_npm sql.js@1.13.0
  cp package/dist/{worker.sql-wasm.js,sql-wasm.wasm} site/
  page SQLite '<body><script>
const worker = new Worker("worker.sql-wasm.js");
worker.onmessage = ({ data }) => document.body.append(JSON.stringify(data));
worker.postMessage({ action: "exec", sql: "select 6 * 7" });</script>'
}

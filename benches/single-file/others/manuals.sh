# shellcheck shell=bash
# Manuals for others.sh: ready-made ones from Debian's packages, and small ones from their generators.

# from_debian PACKAGE: takes the package's folder with the most pages. Links into other packages dangle.
from_debian() {
  apt-get download -qq "$1"
  dpkg-deb --extract "$1"_*.deb package
  cp -r "$(find package -type f -name '*.html' -printf '%h\n' | sort | uniq -c | sort -rn | awk 'NR == 1 { print $2 }')" site
}

# markdown_pages FOLDER: writes three pages that link to each other.
markdown_pages() {
  mkdir -p "$1"
  printf '# Birds\n\nRead about [the wren](wren.md) and [the swift](swift.md).\n' >"$1/index.md"
  printf '# Eurasian wren\n\nThe wren builds several nests.\n\n```js\nsing("loudly");\n```\n' >"$1/wren.md"
  printf '# Common swift\n\nThe swift sleeps while flying. So does no [wren](wren.md).\n' >"$1/swift.md"
}

make_asciidoc() { from_debian git-doc; }
make_docbook() { from_debian maint-guide; }
make_doxygen() { from_debian libflac-doc; }
make_gi-docgen() { from_debian libjson-glib-doc; }
make_gtk-doc() { from_debian libcairo2-doc; }
make_haddock() { from_debian libghc-split-doc; }
make_node-api() { from_debian nodejs-doc; }
make_qdoc() { from_debian qtsvg5-doc-html; }
make_texinfo() { from_debian diffutils-doc; }

make_pdoc() {
  from_pypi pdoc==15.0.1
  venv/bin/pdoc --output-directory site json
}

make_jsdoc() {
  from_npm jsdoc@4.0.4
  printf '/** A shape. */\nclass Circle {\n  /** @returns {number} The area. */\n  area() {}\n}\n' >circle.js
  npx jsdoc --destination site circle.js
}

make_typedoc() {
  from_npm typedoc@0.28.20 typescript@5.9.3
  printf '/** A round shape. */\nexport class Circle {\n  /** Measures the circle. */\n  area(): number { return 0; }\n}\n' >circle.ts
  echo '{"files": ["circle.ts"], "compilerOptions": {"types": [], "lib": ["es5"]}}' >tsconfig.json
  npx typedoc --logLevel Error --name Shapes --out site circle.ts
}

make_javadoc() {
  mkdir -p shapes
  for shape in Circle Square; do
    echo "package shapes; /** A shape. */ public class $shape { /** Measures. */ public void area() {} }" >"shapes/$shape.java"
  done
  javadoc -quiet -Xdoclint:none -d site -sourcepath . shapes
}

make_rustdoc() {
  printf '//! Shapes.\n/// A round shape.\npub struct Circle;\n/// Measures a [`Circle`].\npub fn area(_: Circle) {}\n' >shapes.rs
  rustdoc --out-dir site shapes.rs
  echo '<meta http-equiv="refresh" content="0; url=shapes/index.html">' >site/index.html
}

make_sphinx() {
  printf 'Birds\n=====\n\n.. toctree::\n\n   wren\n' >index.rst
  printf 'Eurasian wren\n=============\n\nThe wren builds several nests.\n' >wren.rst
  sphinx-build --quiet --isolated --doctree-dir doctrees . site
}

make_mkdocs() {
  markdown_pages docs
  echo 'site_name: Birds' >mkdocs.yml
  mkdocs build --quiet
}

make_mkdocs-material() {
  markdown_pages docs
  echo '{site_name: Birds, site_url: "https://example.org/birds/",
    theme: {name: material, font: false, features: [navigation.instant]}}' >mkdocs.yml
  mkdocs build --quiet
}

make_docsify() {
  unpack_npm docsify@4.13.1
  markdown_pages site
  mv site/index.md site/README.md
  cp package/lib/{docsify.min.js,plugins/search.min.js,themes/pure.css} site/
  echo '<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="pure.css"><div id="app"></div>
<script>$docsify = { name: "Birds", search: "auto" }</script>
<script src="docsify.min.js"></script><script src="search.min.js"></script>' >site/index.html
}

make_vitepress() {
  from_npm vitepress@1.6.4
  markdown_pages docs
  mkdir -p docs/.vitepress
  echo 'export default { title: "Birds", themeConfig: { search: { provider: "local" } } };' >docs/.vitepress/config.mjs
  npx vitepress build docs --outDir "$PWD/site" >&2
}

make_docusaurus() {
  from_npm @docusaurus/{core,plugin-content-docs,theme-classic}@3.10.2 @mdx-js/react@3 react@19.3.1 react-dom@19.3.1
  markdown_pages docs
  echo 'module.exports = { title: "Birds", url: "https://example.org", baseUrl: "/birds/",
    themes: ["classic"], plugins: [["content-docs", { routeBasePath: "/" }]] };' >docusaurus.config.js
  npx docusaurus build --no-minify --out-dir site >&2
}

make_pagefind() {
  from_npm pagefind@1.6.0
  mkdir site
  local head='<!doctype html><html lang="en"><meta charset="utf-8">'
  echo "$head<title>Wren</title><h1>Eurasian wren</h1><p>Among all birds, the wren builds most nests." >site/wren.html
  echo "$head"'<title>Birds</title><link rel="stylesheet" href="/pagefind/pagefind-ui.css">
<h1>Birds</h1><p>Their nests differ. <a href="wren.html">Wren</a><div id="search"></div>
<script src="/pagefind/pagefind-ui.js"></script><script>new PagefindUI({ element: "#search" })</script>' >site/index.html
  npx pagefind --silent --site site
}

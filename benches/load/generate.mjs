// Makes the corpus's VitePress, Starlight and Material sites, with the text of the Cargo book.

import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { REPOSITORY, writeSite } from "../../tests/browser/support/index.mjs";
import { corpusSite, spread } from "../support/corpus.mjs";
import { pagesOf } from "../support/measure.mjs";

/**
 * @typedef {{name: string, title: string, markdown: string}} Chapter Its name is its path without
 *   `.md`.
 * @typedef {{files: Record<string, string>, command: string[]}} Project Its command builds the site
 *   into `dist`.
 */

/** @type {Record<string, (chapters: Chapter[]) => Project>} */
const PROJECTS = { vitepress: vitePressProject, starlight: starlightProject, material: materialProject };

/** @type {Record<string, string>} */
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#x27;": "'", "&#39;": "'", "&amp;": "&" };

/** The generators are installed beside the corpus, so that the tests' setup can omit them. */
const GENERATORS = join(corpusSite(""), "../generators");

const LAZY_CHUNKS = 26;

/** @param {string} name */
export function generateIfMissing(name) {
  if (!Object.hasOwn(PROJECTS, name) || existsSync(corpusSite(name))) return;
  const { files, command } = PROJECTS[name](readChapters(corpusSite("cargo-book")));
  const folder = join(GENERATORS, name);
  // MkDocs comes with the tests' own tools.
  const programs = command[0] === "mkdocs" ? join(REPOSITORY, ".cache/venv/bin") : installGenerators();
  rmSync(folder, { recursive: true, force: true });
  writeSite(files, folder);
  run(folder, join(programs, command[0]), command.slice(1));
  renameSync(join(folder, "dist"), corpusSite(name));
}

/** Installs the generators if necessary, and returns the folder that holds their programs. */
function installGenerators() {
  if (!existsSync(join(GENERATORS, "node_modules"))) {
    cpSync(new URL("generators", import.meta.url), GENERATORS, { recursive: true });
    run(GENERATORS, "npm", ["ci", "--ignore-scripts"]);
  }
  return join(GENERATORS, "node_modules/.bin");
}

/**
 * @param {string} cwd
 * @param {string} program
 * @param {string[]} args
 */
function run(cwd, program, args) {
  const env = { ...process.env, ASTRO_TELEMETRY_DISABLED: "1" };
  execFileSync(program, args, { cwd, env, stdio: ["ignore", process.stderr, process.stderr] });
}

/**
 * @param {string} book
 * @returns {Chapter[]}
 */
function readChapters(book) {
  const chapters = [];
  // Skip the pages at the root, which are the print view of the whole book, the change log and the
  // like.
  for (const path of pagesOf(book).filter((page) => page.includes("/"))) {
    const html = readFileSync(join(book, path), "utf8");
    const main = /<main>(.*)<\/main>/s.exec(html)?.[1] ?? "";
    const title = /<h1.*?<\/h1>/s.exec(main)?.[0];
    if (!title) continue;
    const blocks = [...main.matchAll(/<(h[2-4]|p|pre|li|dt)\b[^>]*>(.*?)<\/\1>/gs)];
    const markdown = blocks.map(([, tag, inner]) => toMarkdown(tag, inner)).join("\n\n");
    chapters.push({ name: path.replace(/\.html$/, ""), title: textOf(title), markdown });
  }
  return chapters;
}

/** @param {string} html */
function textOf(html) {
  return html.replace(/<[^>]*>/g, "").replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);
}

/**
 * @param {string} tag
 * @param {string} html
 */
function toMarkdown(tag, html) {
  if (tag === "pre") {
    const language = /language-(toml|rust|json|console)/.exec(html)?.[1] ?? "text";
    return `~~~~${language}\n${textOf(html).trimEnd()}\n~~~~`;
  }
  // The parts at odd indices are code. Braces are removed, because VitePress would read them as a
  // Vue template or as attributes.
  const parts = html.replace(/[{}]/g, "").split(/<code>(.*?)<\/code>/s).map(textOf);
  const escaped = parts.map((part, at) => (at % 2 ? `\`${part}\`` : part.replace(/[<*_`[#]/g, "\\$&")));
  const line = escaped.join("").replace(/\s+/g, " ").trim();
  if (tag === "li") return `- ${line}`;
  return tag.startsWith("h") ? `${"#".repeat(Number(tag[1]))} ${line}` : line;
}

/** @param {Chapter[]} chapters */
function sectionsOf(chapters) {
  return [...new Set(chapters.map(({ name }) => dirname(name)))];
}

/** @param {Chapter[]} chapters */
function vitePressProject(chapters) {
  const sidebar = sectionsOf(chapters).map((section) => {
    const inside = chapters.filter(({ name }) => dirname(name) === section);
    return { text: section, items: inside.map(({ name, title }) => ({ text: title, link: `/${name}` })) };
  });
  const themeConfig = { sidebar, search: { provider: "local" } };
  const config = { title: "Manual", outDir: "dist", ignoreDeadLinks: true, themeConfig };
  /** @type {Record<string, string>} */
  const files = {
    ".vitepress/config.mjs": `export default ${JSON.stringify(config)};`,
    "index.md": "# Manual\n",
  };
  // VitePress preloads a page's lazy chunks in its head, and themes and plugins add dozens of
  // chunks. We add such chunks too, to show whether a converted page's files have to queue behind
  // them.
  const loaders = [];
  for (const [at, { markdown }] of spread(chapters, LAZY_CHUNKS).entries()) {
    files[`chunk${at}.js`] = `export default ${JSON.stringify(markdown)};`;
    loaders.push(`() => import("../chunk${at}.js")`);
  }
  const script = `<script setup>\nglobalThis.chunks = [${loaders}];\n</script>`;
  for (const { name, title, markdown } of chapters) {
    files[`${name}.md`] = `${script}\n\n# ${title}\n\n${markdown}\n`;
  }
  return { files, command: ["vitepress", "build"] };
}

/** @param {Chapter[]} chapters */
function starlightProject(chapters) {
  const sidebar = sectionsOf(chapters).map((label) => ({ label, autogenerate: { directory: label } }));
  /** @type {Record<string, string>} */
  const files = {
    "package.json": JSON.stringify({ type: "module", dependencies: { "@astrojs/starlight": "*" } }),
    "astro.config.mjs": `import starlight from "@astrojs/starlight";
      export default { integrations: [starlight(${JSON.stringify({ title: "Manual", sidebar })})] };`,
    "src/content.config.mjs": `import { defineCollection } from "astro:content";
      import { docsLoader } from "@astrojs/starlight/loaders";
      import { docsSchema } from "@astrojs/starlight/schema";
      export const collections = { docs: defineCollection({ loader: docsLoader(), schema: docsSchema() }) };`,
    "src/content/docs/index.md": "---\ntitle: Manual\n---\n",
    "public/favicon.svg": '<svg xmlns="http://www.w3.org/2000/svg"/>',
  };
  for (const { name, title, markdown } of chapters) {
    files[`src/content/docs/${name}.md`] = `---\ntitle: ${JSON.stringify(title)}\n---\n\n${markdown}\n`;
  }
  return { files, command: ["astro", "build"] };
}

/** @param {Chapter[]} chapters */
function materialProject(chapters) {
  const theme = { name: "material", font: false, features: ["navigation.instant"] };
  /** @type {Record<string, string>} */
  const files = {
    "mkdocs.yml": JSON.stringify({ site_name: "Manual", site_dir: "dist", theme }),
    "docs/index.md": "# Manual",
  };
  for (const { name, title, markdown } of chapters) files[`docs/${name}.md`] = `# ${title}\n\n${markdown}`;
  return { files, command: ["mkdocs", "build", "--quiet"] };
}

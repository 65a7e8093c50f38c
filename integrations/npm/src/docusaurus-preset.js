// Docusaurus starts every plugin's `postBuild` at the same time, and search plugins read the pages
// in that hook, so they must finish before we convert. The plugin of the first preset is started
// first. Ours is that plugin, so it can run the other hooks itself and wait for them.

import { folderToConvert } from "./docusaurus-locales.js";
import { convert, isDevelopment } from "./plugin.js";

/**
 * @import { Options } from "../types/index.js"
 * @typedef {{name: string, content?: unknown, postBuild?: (props: Props) => unknown}} Plugin
 *
 * @typedef {object} Props
 * @property {Plugin[]} plugins
 * @property {unknown} content
 * @property {string} siteDir
 * @property {string} outDir The folder of the locale that was just built.
 * @property {string} baseUrl
 * @property {import("./docusaurus-locales.js").I18n} i18n
 * @property {{future?: {experimental_router?: string}}} siteConfig
 */

/** @param {Props} props */
function runOthers(props) {
  const later = props.plugins.slice(props.plugins.findIndex(({ name }) => name === "sxhc") + 1);
  const running = later.map(async (plugin) => {
    const { postBuild, content } = plugin;
    plugin.postBuild = undefined;
    await postBuild?.call(plugin, { ...props, content });
  });
  return Promise.all(running);
}

/**
 * @param {unknown} _context
 * @param {{options: Options, siteBase?: string}} settings
 */
export default function preset(_context, { options, siteBase = "/" }) {
  /** @param {Props} props */
  async function postBuild(props) {
    if (isDevelopment()) return;
    await runOthers(props);
    const whole = folderToConvert(props, siteBase);
    if (!whole) return;
    // With the hash router a site is opened from any folder, or from disk.
    const base = props.siteConfig.future?.experimental_router === "hash" ? "" : whole.base;
    const site = { folder: whole.folder, project: props.siteDir, base };
    // Docusaurus's router loads one page and then only scripts, so a visit has no traffic to save.
    await convert({ ...site, defaultGoal: "storage" }, options);
  }
  return { plugins: [() => ({ name: "sxhc", postBuild })] };
}

// Docusaurus builds one locale after another, each into a folder of the site, and has no hook that
// runs after the last locale. A host reads its settings only at the site's root, and locales share
// most of their text, so we wait for the last locale and convert the whole site once.

import { posix, resolve } from "node:path";

/**
 * @typedef {object} I18n
 * @property {string[]} locales
 * @property {string} currentLocale
 * @property {Record<string, {url?: string, baseUrl?: string}>} localeConfigs
 */

/**
 * The locales that this build still has to write. Docusaurus loads its presets afresh for each
 * locale, so a variable of this module would not last.
 * @type {{sxhcAwaitedLocales?: Set<string>}}
 */
const build = /** @type {{}} */ (globalThis);

/**
 * The folder that is complete now that this locale has been written, and the path at which it is
 * served.
 * @param {{i18n: I18n, outDir: string, baseUrl: string}} locale
 * @param {string} siteBase The `baseUrl` of the configuration.
 * @returns {{folder: string, base: string} | undefined} Nothing if more locales are to come.
 */
export function folderToConvert({ i18n, outDir, baseUrl }, siteBase) {
  const base = posix.join("/", siteBase, "/");
  const locales = localesToBuild(i18n, process.argv);
  if (locales.length === 1 || !areOneSite(locales, i18n, base)) {
    return { folder: outDir, base: baseUrl };
  }

  if (!build.sxhcAwaitedLocales) process.once("exit", warnIfAwaited);
  const awaited = build.sxhcAwaitedLocales?.size ? build.sxhcAwaitedLocales : new Set(locales);
  build.sxhcAwaitedLocales = awaited;
  awaited.delete(i18n.currentLocale);
  if (awaited.size > 0) return undefined;
  const below = baseUrl.slice(base.length).split("/").filter(Boolean);
  return { folder: resolve(outDir, ...below.map(() => "..")), base };
}

/**
 * The locales that `--locale` names on the command line, or else all locales.
 * @param {I18n} i18n
 * @param {string[]} commandLine
 */
function localesToBuild({ locales }, commandLine) {
  const words = commandLine.flatMap((word) => /^(--locale=|-l)(.+)/.exec(word)?.slice(1) ?? word);
  const isFlag = (/** @type {string} */ word) => ["-l", "--locale", "--locale="].includes(word);
  const named = locales.filter((locale) => words.some((word, at) => isFlag(word) && words[at + 1] === locale));
  return named.length > 0 ? named : locales;
}

/**
 * Whether the locales are deployed together. A locale can have a domain or a path of its own, and
 * is then deployed by itself.
 * @param {string[]} locales
 * @param {I18n} i18n
 * @param {string} base
 */
function areOneSite(locales, { localeConfigs }, base) {
  const configs = locales.map((locale) => localeConfigs[locale]);
  return configs.every(({ url, baseUrl = base }) => url === configs[0].url && baseUrl.startsWith(base));
}

/** @param {number} exitCode */
function warnIfAwaited(exitCode) {
  const awaited = [...(build.sxhcAwaitedLocales ?? [])];
  if (exitCode !== 0 || awaited.length === 0) return;
  console.warn(`[sxhc] warning: the site stays plain, since these locales were not built: ${awaited}`);
}

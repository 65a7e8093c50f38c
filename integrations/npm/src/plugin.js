// What the generator plugins have in common.

import { describeReason } from "./reasons.js";
import { run } from "./run.js";

/**
 * @import { Options } from "../types/index.js"
 * @typedef {{info(line: string): void, warn(line: string): void}} Logger
 */

/** @type {Logger} */
const CONSOLE = {
  info: (line) => console.log(`[sxhc] ${line}`),
  warn: (line) => console.warn(`[sxhc] warning: ${line}`),
};

/** Generators set NODE_ENV to "development" for a build that is meant for debugging. */
export const isDevelopment = () => process.env.NODE_ENV === "development";

/**
 * Converts a generator's output in place, and logs the result.
 * @param {object} site
 * @param {string | URL} site.folder
 * @param {string | URL} [site.project] The folder that holds sxhc.toml, and from which relative
 *   paths start.
 * @param {string} [site.base] The path that the generator has written into the site's own URLs.
 * @param {string} [site.path] The path at which the site is served, for a generator whose own URLs
 *   work at any path. It is used only on a host where the URLs of our files cannot be relative.
 * @param {Options["goal"]} [site.defaultGoal] The goal, unless the user's settings name a goal.
 * @param {Options} [options]
 * @param {Logger} [logger]
 */
export async function convert(site, options = {}, logger = CONSOLE) {
  const { folder, project, base = "", path, defaultGoal } = site;
  const isServedAtBase = /^\/(?!\/)/.test(base) && options.host !== "file";
  const baseUrl = options.baseUrl ?? (isServedAtBase ? base : undefined);
  const settings = { cwd: project, defaultGoal, sitePath: path, ...options, baseUrl, inPlace: true };
  const { report, warnings } = await run(folder, settings, { plugin: "javascript" });
  for (const warning of warnings) logger.warn(warning);
  const { totals, verdict, reasons, advice } = report;
  logger.info(`Converted ${totals.converted} of ${totals.pages} pages. ${verdict}`);
  for (const reason of reasons) logger.info(describeReason(reason));
  for (const idea of advice) logger.info(idea);
}

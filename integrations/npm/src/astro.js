import { fileURLToPath } from "node:url";
import { convert, isDevelopment } from "./plugin.js";

/**
 * @import { Logger } from "./plugin.js"
 * @typedef {Record<string, unknown>} Hooks
 *
 * @typedef {object} Config
 * @property {URL} root
 * @property {string} base
 * @property {{name: string}} [adapter]
 * @property {{name: string, hooks: Hooks}[]} integrations
 */

/** These adapters deploy the folder that Astro wrote, and not a copy of it. */
const ADAPTERS_IN_PLACE = ["@astrojs/node", "@astrojs/netlify", "@astrojs/cloudflare"];

/**
 * @param {Config} config
 * @param {URL} written Where Astro wrote the pages.
 * @param {Logger} logger
 */
function deployedFolder({ adapter, root }, written, logger) {
  if (!adapter || ADAPTERS_IN_PLACE.includes(adapter.name)) return written;
  // Before version 8, this adapter's name ended in /static or /serverless.
  if (adapter.name.startsWith("@astrojs/vercel")) return new URL(".vercel/output/static/", root);
  logger.warn(
    `if the adapter ${adapter.name} deploys a copy of ${fileURLToPath(written)}, that copy stays ` +
      "plain; run `sxhc build FOLDER --in-place` on it after the build",
  );
  return written;
}

/** @type {typeof import("../types/astro.js").default} */
const sxhc = (options) => {
  /** @type {Config} */
  let settled;
  const hooks = {
    // Integrations run in the order of their list, and ours must run last. So it appends a new
    // instance of itself whenever it is not at the end, and only the last instance converts the
    // site.
    /** @param {{config: Config, updateConfig(change: object): void}} setup */
    "astro:config:setup"({ config, updateConfig }) {
      const isAtEnd = config.integrations.at(-1)?.name === "sxhc";
      if (!isAtEnd) updateConfig({ integrations: [sxhc(options)] });
    },
    /** @param {{config: Config}} done */
    "astro:config:done"({ config }) {
      settled = config;
    },
    /** @param {{dir: URL, logger: Logger}} build */
    async "astro:build:done"({ dir, logger }) {
      const last = settled.integrations.findLast(({ name }) => name === "sxhc");
      if (last?.hooks["astro:build:done"] !== hooks["astro:build:done"] || isDevelopment()) return;
      const folder = deployedFolder(settled, dir, logger);
      await convert({ folder, project: settled.root, base: settled.base }, options, logger);
    },
  };
  return { name: "sxhc", hooks };
};

export default sxhc;

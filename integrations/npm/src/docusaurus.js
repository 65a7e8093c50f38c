import { fileURLToPath } from "node:url";

const PRESET = fileURLToPath(new URL("docusaurus-preset.js", import.meta.url));

/**
 * @param {any} config An object, a promise of one, or a function that gives either.
 * @param {import("../types/index.js").Options} [options]
 */
export function withSxhc(config, options = {}) {
  /** @param {{baseUrl?: string, presets?: unknown[]}} site */
  function extend(site) {
    // We pass on the site's base URL, because Docusaurus tells a plugin only the current locale's
    // base URL.
    const preset = [PRESET, { options, siteBase: site.baseUrl }];
    return { ...site, presets: [preset, ...(site.presets ?? [])] };
  }
  if (typeof config === "function") return async () => extend(await config());
  return config instanceof Promise ? config.then(extend) : extend(config);
}

/**
 * Docusaurus calls this if the module is listed under `plugins`. That is refused, because sxhc
 * could not run last there.
 */
export default function misplaced() {
  throw new Error("sxhc: wrap the configuration instead: export default withSxhc(config)");
}

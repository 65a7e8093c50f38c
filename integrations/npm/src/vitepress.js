import { convert } from "./plugin.js";

/**
 * @typedef {object} SiteConfig
 * @property {string} outDir
 * @property {boolean} [mpa] Whether the site does without its router.
 * @property {{base: string}} site
 * @property {(site: SiteConfig) => unknown} [buildEnd]
 */

/**
 * The sites whose `buildEnd` we have already wrapped. Vite builds each site twice, once for the
 * server and once for the browser.
 * @type {WeakSet<SiteConfig>}
 */
const hooked = new WeakSet();

/** @type {typeof import("../types/vitepress.js").default} */
const sxhc = (options) => {
  /** @type {SiteConfig | undefined} */
  let site;
  return {
    name: "sxhc",
    apply: "build",
    enforce: "post",
    /** @param {{vitepress?: SiteConfig}} config */
    configResolved(config) {
      site = config.vitepress;
    },
    // Pages are rendered after Vite's own hooks have run, so we convert at the end of VitePress's
    // `buildEnd`. By the time of `buildStart`, other plugins have added their work to that hook.
    buildStart() {
      if (!site) throw new Error("sxhc: this plugin works only in VitePress's `vite.plugins`");
      if (hooked.has(site)) return;
      hooked.add(site);
      const earlier = site.buildEnd;
      site.buildEnd = async (built) => {
        await earlier?.(built);
        const folder = built.outDir;
        // VitePress's router loads one page and then only scripts, so a visit has no traffic to
        // save.
        const defaultGoal = built.mpa ? undefined : "storage";
        // We pass no `project`, so the current folder is used. Commands are run beside
        // package.json, which is often above VitePress's root.
        await convert({ folder, base: built.site.base, defaultGoal }, options);
      };
    },
  };
};

export default sxhc;

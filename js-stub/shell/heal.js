import { withoutPassword } from "../addresses.js";
import { ofDocument } from "../document.js";

export const isReload = performance.navigation.type === 1;

/**
 * Our scripts that are still in the page. A script removes itself once it has worked, so these
 * scripts have failed or have not run yet.
 * @type {() => HTMLScriptElement[]}
 */
export const scriptsLeft = () =>
  [...ofDocument("scripts")].filter((script) => /sxhc\d\w?[-/]\w{8}\.js|\.sxhc\.js/.test(script.src));

/**
 * Fetches our failed scripts past the cache and reloads the page, unless this load is already a
 * reload. A reload alone would take the same scripts from the cache again.
 */
export const heal = async () => {
  await Promise.allSettled(scriptsLeft().map((script) => fetch(withoutPassword(script.src), { cache: "reload" })));
  if (!isReload) location.reload();
};

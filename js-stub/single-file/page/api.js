// `$sxhcPage`: what the edits in a script call.

import { site, siteUrl, tab } from "../site.js";
import { mapCircularImports } from "../translate/circles.js";
import { resolveSpecifier } from "../translate/import-map.js";
import { moduleUrl, scriptFor } from "../translate/resources.js";
import { wrapConstructor, wrapMethod } from "../wrap.js";
import { locationVariable, withOwnLocation } from "./location.js";

/** @import { PageApi } from "../types.js" */

/**
 * A module that calls `import()` with options. In the runtime's own code, that call would be a syntax error
 * in older browsers.
 */
const IMPORT_WITH_OPTIONS = "data:text/javascript,export default (a,b)=>import(a,b)";

/** @type {Record<string, object>} */
const metas = {};

/** @type {(code: unknown) => unknown} */
const translateCode = (code) => (typeof code === "string" ? scriptFor(code) : code);

/** @type {PageApi} */
export const api = Object.assign((/** @type {unknown} */ owner) => withOwnLocation(owner), {
  variable: locationVariable,
  url: () => tab.url(),
  code: translateCode,
  links: {},

  /**
   * Translates the target origin of `postMessage`. A message for the site's made-up origin must go to the
   * window's real origin, which "/" stands for. Scripts are edited to call this function, because a wrapper
   * around `postMessage` would itself count as the sender of the message.
   * @type {PageApi["target"]}
   */
  target(origin) {
    const named = origin?.targetOrigin ?? origin;
    if (Array.isArray(named) || !siteUrl(named, "about:blank")) return origin;
    // WebKit treats all windows on disk as different origins when it delivers a message, so only "*" works
    // there.
    const isUnmatched = /^Apple/.test(navigator.vendor) && site.outerAddress?.(tab.url()).startsWith("file:");
    const targetOrigin = isUnmatched ? "*" : "/";
    return named === origin ? targetOrigin : { ...origin, targetOrigin };
  },

  /** @type {PageApi["importer"]} */
  importer: (from) => async (specifier, options) => {
    const address = moduleUrl(`${specifier}`, from);
    mapCircularImports();
    return options ? (await import(IMPORT_WITH_OPTIONS)).default(address, options) : import(address);
  },

  /** @type {PageApi["meta"]} */
  meta: (from) =>
    (metas[from] ??= { url: from, resolve: (/** @type {string} */ name) => resolveSpecifier(name, from) }),
});

/** Translates the strings that scripts run as code. `eval` is edited instead, since it sees its caller's scope. */
export function watchCode() {
  /** @type {Parameters<typeof wrapConstructor>[1]} */
  const withTranslatedBody = (construct, ...parts) =>
    construct(...parts.slice(0, -1), translateCode(parts.at(-1) ?? ""));
  wrapConstructor("Function", withTranslatedBody);
  // `AsyncFunction` is no global. Notebooks and consoles take the class from a function, as we do here.
  wrapConstructor("constructor", withTranslatedBody, async () => {});
  wrapMethod("", "setTimeout setInterval", (native, _, code, ...rest) =>
    native(translateCode(code), ...rest),
  );
}

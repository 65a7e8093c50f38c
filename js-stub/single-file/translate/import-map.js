// Applies the page's import maps. The browser cannot apply them itself, because it sees modules only at the
// `data:` and `blob:` addresses that the runtime has made.

import { parse } from "../site.js";

/** @type {{scope: string, key: string, target: string}[]} The most specific first. */
const rules = [];

/** @type {(specifier: string, base: string) => string | undefined} A bare name is no address. */
const asAddress = (specifier, base) =>
  /^(\.{0,2}\/|[a-z][a-z\d+.-]*:)/i.test(specifier) ? parse(specifier, base)?.href : undefined;

/**
 * @param {string} json
 * @param {string} base
 */
export function addImportMap(json, base) {
  try {
    const { imports, scopes } = JSON.parse(json);
    for (const [scope, map] of [["", imports], ...Object.entries(scopes ?? {})]) {
      for (const [key, target] of Object.entries(map ?? {})) {
        rules.push({
          scope: scope && new URL(scope, base).href,
          key: asAddress(key, base) ?? key,
          target: new URL(target, base).href,
        });
      }
    }
  } catch {
    // The browser reports a broken map itself.
  }
  rules.sort((a, b) => b.scope.length - a.scope.length || b.key.length - a.key.length);
}

/**
 * @param {string} specifier
 * @param {string} from The address of the module that imports it.
 */
export function resolveSpecifier(specifier, from) {
  const name = asAddress(specifier, from) ?? specifier;
  const rule = rules.find(
    ({ scope, key }) => from.startsWith(scope) && (key.endsWith("/") ? name.startsWith(key) : name === key),
  );
  return rule ? rule.target + name.slice(rule.key.length) : name;
}

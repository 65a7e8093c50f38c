// Options become flags by their names alone, and the binary checks them. Its complaints about
// flags are turned back into the names that the user wrote.

import { fileURLToPath } from "node:url";

/**
 * The switches that take no `=true` or `=false`, by command.
 * @type {Record<string, string[] | undefined>}
 */
const BARE_FLAGS = {
  build: ["--in-place", "--dry-run"],
  bundle: ["--in-place", "--dry-run"],
  "single-file": ["--dry-run", "--minify", "--json"],
  verify: ["--browser", "--json"],
};

/** @param {unknown} value */
export function asText(value) {
  return value instanceof URL && value.protocol === "file:" ? fileURLToPath(value) : String(value);
}

/** @param {string} name */
function flagOf(name) {
  return `--${name.replace(/[A-Z]+/g, "-$&").toLowerCase()}`;
}

/**
 * @param {string} command
 * @param {Record<string, unknown>} options
 */
export function toFlags(command, options) {
  return Object.entries(options).flatMap(([name, value]) => {
    const flag = flagOf(name);
    if (BARE_FLAGS[command]?.includes(flag) && typeof value === "boolean") return value ? [flag] : [];
    return [value ?? []].flat().map((item) => `${flag}=${asText(item)}`);
  });
}

/** @param {string} key A flag without its leading dashes. */
export function camelCase(key) {
  return key.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
}

/**
 * Rewrites a complaint about flags as one about options.
 * @param {string} message
 * @param {string[]} given The options' names as the user wrote them.
 * @param {(key: string) => string} spell Names any other flag as an option.
 */
export function inOptionWords(message, given, spell) {
  /** @param {string} flag */
  function nameOf(flag) {
    return `\`${given.find((name) => flagOf(name) === flag) ?? spell(flag.slice(2))}\``;
  }

  const unknown = /^unexpected argument '(--.*)' found/.exec(message)?.[1];
  if (unknown) {
    const similar = /similar argument exists: '(--.*)'/.exec(message)?.[1];
    return `unknown option ${nameOf(unknown)}${similar ? `; did you mean ${nameOf(similar)}?` : ""}`;
  }
  // A flag is quoted with its placeholder, as in '--host <HOST>' and '--minify[=<BOOL>]'.
  return message.replace(/(?<!value )'(--[a-z-]+)[^']*'/g, (_, flag) => nameOf(flag));
}

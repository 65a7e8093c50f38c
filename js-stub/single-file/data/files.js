// The site's files, out of the data blocks. Only what is asked for is unpacked.

import { parseItems, parsePart } from "../../bundle/format.js";
import { createSyncReader } from "../../bundle/read-sync.js";
import { contentOf } from "./block.js";
import { sectionsBody } from "./sections.js";

/** @import { Blocks, Files, Settings } from "../types.js" */
/** @import { Decoders } from "./decoders.js" */

/** The folder of what sxhc adds to the site's files. */
export const OWN_FOLDER = ".sxhc/";
const ROLZ_BUNDLE = 3;

/** The earlier parts of the runtime leave their decoders in a global, which no page is meant to see. */
const decoders = /** @type {Required<Decoders>} */ (globalThis.$sxhcDecoders);
delete globalThis.$sxhcDecoders;

/**
 * @param {Blocks} blocks
 * @returns {{settings: Settings, files: Files, blocks: Blocks}}
 */
export function openData(blocks) {
  /** @param {string} name */
  function bytesOf(name) {
    const bytes = contentOf(decoders.decodeDigits(blocks.get(name)?.data ?? ""));
    if (!bytes) throw new Error(`its block ${name} is missing or has been changed`);
    return bytes;
  }
  /** @param {string} name */
  function bodyOf(name) {
    const bundle = bytesOf(name);
    const rest = bundle.subarray(1);
    return bundle[0] === ROLZ_BUNDLE ? sectionsBody(rest, decoders.unpackRolz) : decoders.inflate(rest);
  }
  /** @type {Settings} */
  const settings = JSON.parse(new TextDecoder().decode(bytesOf("settings")));
  const reader = createSyncReader(settings.catalog, bodyOf, decoders.primeDecoder);
  /** @type {Map<string, Uint8Array<ArrayBuffer>>} A file's type and its text are asked for in a row. */
  const lastRead = new Map();

  /** @type {Files} */
  const files = {
    has: (path) => !!reader.find(path),
    read(path) {
      const entry = reader.find(path);
      if (!entry) throw new Error(`it lacks ${path}`);
      const bytes = lastRead.get(path) ?? reader.read(entry);
      lastRead.clear();
      lastRead.set(path, bytes);
      return bytes;
    },
    paths() {
      const parts = settings.catalog.parts.map(([, name]) => bodyOf(name));
      const paths = parts.flatMap((part) => parsePart(parseItems(part))).map((entry) => entry.path);
      return [...new Set(paths)].filter((path) => !path.startsWith(OWN_FOLDER)).sort();
    },
  };
  return { settings, files, blocks };
}

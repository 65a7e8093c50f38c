// Turns the text of a shell back into the page, for scripts that fetch pages.
import { withoutPassword } from "../addresses.js";
import { decodeClassic } from "../classic/decoder.js";
import { MARK, joinPage, readFrame, withLastLines } from "../shell/frame.js";
import { createSiteDecoder } from "../site-decoder.js";
import { toBytes } from "../text.js";
import { findTags } from "./tags.js";

/** Matches the start of a stub, which is the reader's tag if the page has a reader. */
const STUB_START = /<script[^>]* (src=["']?[^ >]*sxhc[23]r?-\w{8}\.js|data-sxhc[23]\b)/;
const BODY_TAG = /^<body[^>]*>/i;
const INERT_END = "</noframes>";
/** A script element, and its attributes. An inline payload may hold `>`. */
const SCRIPT = /<script((?:[^>"]|"[^"]*")*)>[^]*?<\/script>/g;

// Old pages may use the name URL for a variable of their own.
const NativeUrl = URL;

/** @type {(tag: string, name: string) => string | undefined} */
const attribute = (tag, name) => {
  const found = RegExp(` ${name}=(?:"([^"]*)"|'([^']*)'|([^ >]*))`).exec(tag);
  return found?.[1] ?? found?.[2] ?? found?.[3];
};

/**
 * Reads the tags that end a stub: first the tags of shared files, and then a tag for each part of
 * the payload.
 * @type {(rest: string) => { sources: string[], inline: string[], settings: string, end: number }}
 */
const readLastTags = (rest) => {
  const sources = [];
  const inline = [];
  for (const { 0: element, 1: attributes, index } of rest.matchAll(SCRIPT)) {
    // An inline payload may hold anything that looks like an attribute.
    const settings = attributes.split(" data-p=")[0];
    const stream = attribute(attributes, "data-p");
    if (stream) inline.push(stream);
    else sources.push(`${attribute(settings, "src") ?? attribute(settings, "data-sxhc[23]")}`);
    const isLast = / data-[knp]=/.test(attributes) && !settings.includes(" data-more");
    if (isLast) return { sources, inline, settings, end: index + element.length };
  }
  throw Error("sxhc: the page is cut short");
};

/** @type {(page: string, address: string) => import("./reader.js").Shell | undefined} */
export const findShell = (page, address) => {
  const start = page.search(STUB_START);
  if (start < 0) return;
  const inertEnd = page.indexOf(INERT_END, start);
  const inert = page.slice(start, Math.max(inertEnd, 0));
  const frame = readFrame(inert);
  if (!frame) return findTags(page);

  const [, kept, , lastLines] = frame;
  const { sources, inline, settings, end } = readLastTags(page.slice(inertEnd));
  const classicLength = attribute(settings, "data-n");
  const key = attribute(settings, "data-k");
  if (!classicLength) sources.unshift(`${/[^ "'=]*sxhc[23]-\w{8}\.js/.exec(inert)}`);
  const needs = sources.map((url) => withoutPassword(`${new NativeUrl(url, address)}`));

  /** @type {(files: string[]) => Uint8Array[]} */
  const unpackClassic = ([file = unescape(inline[0])]) => {
    if (`${file.length}` !== classicLength) throw Error("sxhc: damaged payload");
    return [toBytes(decodeClassic(file))];
  };

  /** @type {(files: string[]) => Uint8Array[]} the payload's parts */
  const unpackSite = (files) => {
    const decode = createSiteDecoder();
    const streams = [...inline];
    for (const file of files) {
      const [, stream, kind] = /\$sxhc\("([^"]*)","?(\w*)/.exec(file) ?? [];
      if (kind === "1" || kind === "2") decode(stream, +kind - 1);
      else if (key && kind === key) streams.push(stream);
      else throw Error("sxhc: stale payload");
    }
    return streams.map((stream) => decode(stream, 1));
  };

  return {
    needs,
    fresh: needs.map((url) => url.replace(/\.sxhc\.js$/, `$&?${key}`)),
    expand: (files, convert) => {
      const payload = (classicLength ? unpackClassic : unpackSite)(files).map(convert).join("");
      // If the payload has the real <body> tag, that tag replaces the bare <body> in the shell.
      const at = payload.includes(MARK) ? payload.indexOf(MARK) + MARK.length : 0;
      const bare = /^([^]*)<body>([^]*)/.exec(kept);
      const tag = bare && BODY_TAG.exec(payload.slice(at))?.[0];
      const whole = tag
        ? joinPage(payload.slice(0, at) + payload.slice(at + tag.length), bare[1] + tag + bare[2])
        : joinPage(payload, kept);
      return page.slice(0, start) + withLastLines(whole, payload, lastLines) + page.slice(inertEnd + end);
    },
  };
};

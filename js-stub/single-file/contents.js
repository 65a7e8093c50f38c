// The media type and the text of a file, as a host and a browser would settle them.

import { site } from "./site.js";

/**
 * The media types that the runtime knows, grouped by the part before the slash. The entry `png` gives
 * `image/png` to `.png` files, and the entry `jpeg:jpg,jpeg` gives `image/jpeg` to both extensions.
 */
const TYPES = {
  application:
    "gzip:gz,tgz json:json,map manifest+json:webmanifest pdf wasm x-tar:tar xhtml+xml:xhtml,xht xml:xml,xsl,atom,rss yaml:yaml,yml zip",
  audio: "aac flac mp4:m4a mpeg:mp3 ogg:ogg,oga,opus wav",
  font: "otf ttf woff woff2",
  image: "apng avif bmp gif jpeg:jpg,jpeg png svg+xml:svg webp x-icon:ico,cur",
  text: "css csv html:html,htm javascript:js,mjs,cjs markdown:md plain:txt vtt",
  video: "mp4:mp4,m4v,mov ogg:ogv webm",
};
/** @type {Map<string, string>} */
const TYPE_BY_EXTENSION = new Map();
for (const [type, subtypes] of Object.entries(TYPES)) {
  for (const [subtype, extensions = subtype] of subtypes.split(" ").map((entry) => entry.split(":"))) {
    for (const extension of extensions.split(",")) TYPE_BY_EXTENSION.set(extension, `${type}/${subtype}`);
  }
}

export const BINARY = "application/octet-stream";
const SNIFFED_BYTES = 1024;
const META_CHARSET = /(?:<meta\s[^>]*?charset|^<\?xml\s[^>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)/i;

/** @type {(path: string) => string | undefined} */
export const typeByName = (path) =>
  TYPE_BY_EXTENSION.get(/\.([^./]+)$|$/.exec(path)?.[1]?.toLowerCase() ?? "");

/** @type {(path: string) => string} */
export const typeOf = (path) =>
  typeByName(path) ??
  (site.files
    .read(path)
    .subarray(0, SNIFFED_BYTES)
    .some((byte) => byte < 9)
    ? BINARY
    : "text/plain");

/** @type {(path: string) => boolean} Whether browsers save the file rather than show it. */
export const isDownload = (path) => /^font|stream|csv|zip|tar|wasm/.test(typeOf(path));

/** The encoding of the page that is shown. Its scripts and style sheets inherit it. */
export let pageEncoding = "utf-8";

/**
 * Decodes a file as a browser would. The edits for a script are found by a hash of its text, so text.rs
 * must decode files in exactly the same way.
 * @param {string} path
 * @param {RegExp} [declaration] Finds the name of the encoding in the file.
 * @param {string} [inherited] The encoding of the page or tag that loads the file.
 * @returns {[text: string, encoding: string]}
 */
function decode(path, declaration, inherited) {
  const bytes = site.files.read(path);
  /** @type {(encoding: string, fatal?: boolean) => [string, string]} */
  const read = (encoding, fatal) => [new TextDecoder(encoding, { fatal }).decode(bytes), encoding];
  const declaredWithin = (/** @type {number} */ length) =>
    knownEncoding(declaration?.exec(new TextDecoder().decode(bytes.subarray(0, length)))?.[1]);
  const marked = { 0xefbb: "utf-8", 0xfffe: "utf-16le", 0xfeff: "utf-16be" }[bytes[0] * 256 + bytes[1]];
  const encoding = marked ?? declaredWithin(SNIFFED_BYTES);
  try {
    return encoding ? read(encoding) : read("utf-8", true);
  } catch {
    // A browser that meets a late declaration starts the page again.
    const guess = declaredWithin(bytes.length) ?? knownEncoding(inherited);
    return read(guess && guess !== "utf-8" ? guess : site.settings.encoding);
  }
}

/** @type {(path: string, charset?: string) => string} */
export const textOf = (path, charset = pageEncoding) => decode(path, undefined, charset)[0];

/** @type {(path: string) => string} */
export const styleSheetText = (path) => decode(path, /^@charset "([\w:.-]+)"/, pageEncoding)[0];

/**
 * @param {string} path
 * @param {boolean} [isShown] Whether this window is about to show the page.
 */
export function pageText(path, isShown) {
  const [text, encoding] = decode(path, META_CHARSET);
  if (isShown) pageEncoding = encoding;
  return text;
}

/** @param {string | undefined} label */
function knownEncoding(label) {
  try {
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
    return label && new TextDecoder(label).encoding.replace(/utf-16../, "utf-8");
  } catch {
    return undefined;
  }
}

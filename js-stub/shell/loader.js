// The loader, which is the code at the start of the shared file. It defines the global $sxhc, which
// each of our files calls with its stream. The global is deleted once the page is written.
//
// A long page comes in two parts, and the first part is written at once. The parser then meets the
// second part's script at the place of the cut, and waits there as it would for the network.
import { ofDocument } from "../document.js";
import { createSiteDecoder } from "../site-decoder.js";
import { toText } from "../text.js";
import { findInert, joinPage, readFrame, withLastLines, withPauses, write } from "./frame.js";
import { heal, isReload, scriptsLeft } from "./heal.js";
import { DAMAGED_TEXT, REWRITTEN, UNUSABLE, failureMarkup } from "./notice.js";

/**
 * The second argument is 1 for shared text, 2 for a reference, and the key for a payload file. It
 * is missing for an inline payload. The shared file also passes the name of the script that
 * prefetches links, if the site has that script.
 * @typedef {(stream: string, kind?: 1 | 2 | string, links?: string) => void} Loader
 * @typedef {{ $sxhc?: Loader }} Globals
 */

const decode = createSiteDecoder();
const sharedFile = /** @type {HTMLScriptElement} */ (document.currentScript);

write("<noframes>");
const inert = findInert();

/** The tag that pauses the parser. It is known once the first part has come. */
let pause = "";
/** Markup that is decoded but not yet written. */
let unwritten = "";
let isWhole = false;
let isLeaving = false;
/**
 * Why the page has failed. If this is empty, the first of our scripts still in the page is blamed.
 */
let cause = "";

// Both are saved now, because the page's scripts may change the base URI, or use the name URL for a
// variable of their own.
const shellUrl = document.baseURI;
const NativeUrl = URL;
/** Aborting this removes the listeners that are needed only while the second part is awaited. */
const waiting = new AbortController();

/**
 * The name of the script's file. It is still escaped as in a URL, so it cannot contain markup.
 * @type {(script: HTMLScriptElement) => string}
 */
const nameOf = (script) => script.src.replace(/.*\/|\?.*/g, "");

/**
 * A tag for a file at the site's root. Its URL is absolute, so the page's <base> cannot mislead it.
 * @type {(name: string) => HTMLScriptElement}
 */
const tagFor = (name) => {
  const script = document.createElement("script");
  script.id = "sxhc";
  script.src = sharedFile.src.replace(/[^/]*$/, name);
  return script;
};

/** @type {(script: HTMLScriptElement) => void} */
const loadInBackground = (script) => {
  // A script goes on loading after its tag is removed.
  inert.before(script);
  script.remove();
};

/** @type {(script: HTMLScriptElement, url: string) => void} */
const replace = (script, url) => {
  script.remove();
  script.src = url;
  write(script.outerHTML);
};

/**
 * Requests a payload again after its key did not match the shell's key.
 *
 * A payload's name stays the same from one deploy to the next, so a cache may hold the payload of
 * another deploy. Adding the key as a query gets past every cache. If the keys still differ, then
 * the shell is stale, and not the payload.
 * @type {(script: HTMLScriptElement) => void}
 */
const askAgain = (script) => {
  if (script.src.includes("?")) return void (cause = `${nameOf(script)} belongs to another version of it.`);
  replace(script, `${script.src}?${script.dataset.k}`);
};

/**
 * Requests the second part again, relative to the shell's original address. A script in the first
 * part may have changed the page's address, so that the relative URL led to the wrong place.
 * @type {(event: Event) => void}
 */
const askAtFirstAddress = ({ target }) => {
  const script = scriptsLeft().find((script) => script === target);
  const url = `${script && new NativeUrl(`${script.getAttribute("src")}`, shellUrl)}`;
  if (script && url !== script.src) replace(script, url);
};

/**
 * Writes the comments that stood before <head>, and moves them back there. Our script has already
 * opened the head, so the parser puts them inside it.
 * @type {(comments: string) => void}
 */
const putBeforeHead = (comments) => {
  write(comments);
  for (const node of [...document.head.childNodes]) {
    if (node.nodeType === 8) document.head.before(node);
    else if (node.nodeType === 3) node.remove();
  }
};

/**
 * Clears the shell away, and gives the markup that begins the page.
 * @type {(text: string, kept: string, script: HTMLScriptElement) => string}
 */
const beginPage = (text, kept, script) => {
  // The helper's name is in the shell's head, or else the helper is the script that is running.
  pause = tagFor(`${/sxhc3h-\w+\.js/.exec(inert.textContent + script.src)}`).outerHTML;
  inert.remove();
  const commentsEnd = Number(script.dataset.c);
  if (!commentsEnd) return joinPage(text, kept);
  putBeforeHead(text.slice(0, commentsEnd));
  return joinPage(text.slice(commentsEnd).trimStart(), kept);
};

/** @type {(stream: string, script: HTMLScriptElement) => void} */
const showPart = (stream, script) => {
  const frame = readFrame(`${inert.textContent}`);
  if (!frame) return;
  const [, kept, , lastLines] = frame;
  if (script.dataset.p) cause = DAMAGED_TEXT;
  const text = toText(decode(stream, 1), ofDocument("characterSet"));
  cause = "";
  script.remove();
  const markup = pause ? text : beginPage(text, kept, script);
  unwritten += withPauses(markup, pause, script.dataset.w);
  isWhole = !("more" in script.dataset);
  if (isWhole) {
    delete (/** @type {Globals} */ (window).$sxhc);
    waiting.abort();
    write(withLastLines(unwritten, text, lastLines));
  } else if (!isReload) {
    // A script in the first part could keep the second part from loading, by removing the element
    // that the cut lies in. The page then reloads, and a reload writes both parts together.
    const { signal } = waiting;
    addEventListener("beforeunload", () => void (isLeaving = true), { signal });
    addEventListener("error", askAtFirstAddress, { signal, capture: true });
    write(unwritten);
    unwritten = "";
  }
};

/** @type {Loader} */
const load = (stream, kind, links) => {
  const script = /** @type {HTMLScriptElement} */ (ofDocument("currentScript"));
  if (links && location.protocol !== "file:") loadInBackground(tagFor(links));
  // A script that has failed is still in the page. Every later stream depends on that script's
  // stream, and would decode to nonsense.
  if (scriptsLeft().some((other) => other !== script && !other.id)) return;
  if (typeof kind === "number") {
    // A damaged stream throws, which leaves its script in the page.
    decode(stream, kind - 1);
    script.remove();
  } else if (kind === script.dataset.k) {
    showPart(stream, script);
  } else {
    askAgain(script);
  }
};

// The property is not enumerable, because scripts in the first part of a long page run while it
// exists, and they may list the globals.
Object.defineProperty(window, "$sxhc", { value: load, configurable: true });

addEventListener("DOMContentLoaded", () => {
  if (isWhole) return;
  // A browser stops loading a page when the visitor follows a link. That is no failure, and a
  // reload would take the visitor back to this page.
  if (!isLeaving) heal();
  const frame = readFrame(`${inert.textContent}`);
  const [failed] = scriptsLeft();
  cause ||= failed ? nameOf(failed) + UNUSABLE : DAMAGED_TEXT;
  ofDocument("body").insertAdjacentHTML("beforeend", failureMarkup(`${frame?.[2]}`, frame ? cause : REWRITTEN));
});

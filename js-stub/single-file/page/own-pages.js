// The pages that the runtime writes itself: messages, viewers for files, and saving the folder.

import { isDownload, textOf } from "../contents.js";
import { OWN_FOLDER } from "../data/files.js";
import { zip } from "../data/zip.js";
import { askedPath, site, startUrl, urlOf } from "../site.js";
import { needsViewer } from "../translate/frames.js";
import { escapeHtml } from "../translate/markup.js";
import { saveAs } from "./navigation.js";

export const SAVE_PAGE = `${OWN_FOLDER}save`;
export const SAVE_BUTTON = "<button>Save the site as a zip</button> <output></output>";

/**
 * @param {string} title
 * @param {string} body
 */
function page(title, body) {
  const head = `<meta name=viewport content="width=device-width"><meta name=color-scheme content="light dark">`;
  return `${site.settings?.doctype ?? ""}${head}<title>${escapeHtml(title)}</title>${body}`;
}

/**
 * @param {string} title
 * @param {string} markup
 */
function message(title, markup) {
  const style = "font:1rem/1.5 system-ui,sans-serif;max-width:36rem;margin:3rem auto;padding:0 1rem";
  return page(title, `<body style="${style}"><h1>${escapeHtml(title)}</h1>${markup}`);
}

/** @type {(url: URL, text: string) => string} */
const link = (url, text) => `<a href="${escapeHtml(url.href)}">${text}</a>`;

/** @param {URL} url */
export function missingPage(url) {
  const path = escapeHtml(askedPath(url));
  return message(
    "Page not found",
    `<p>This file holds no <code>${path}</code>. The site lacked it, or it was left out when the file was made.
<p>${link(startUrl(), "Go to the first page")}, or ${link(urlOf(SAVE_PAGE), "save the site as a zip")}.`,
  );
}

/** @param {unknown} error */
export function damagedPage(error) {
  const cause = escapeHtml(error instanceof Error ? error.message : `${error}`);
  return message("This file is damaged", `<p>It cannot be unpacked: ${cause}. Get a new copy of it.`);
}

export function savePage() {
  return message(
    "Save this site",
    `<p>This file holds a whole site. Its folder can be saved with every file as it was.
<p>${SAVE_BUTTON}<p>${link(startUrl(), "Go to the first page")}`,
  );
}

/**
 * Makes a `SAVE_BUTTON` work.
 * @param {ParentNode} parent
 */
export function watchSaveButton(parent) {
  const button = /** @type {HTMLButtonElement} */ (parent.querySelector("button"));
  const status = /** @type {HTMLOutputElement} */ (parent.querySelector("output"));
  const fileName = askedPath(new URL(location.href)).replace(/.*\/|\.[^.]*$/gs, "");
  button.onclick = async () => {
    button.disabled = true;
    try {
      const blob = await zip(
        site.files,
        site.settings.emptyFolders,
        (done, all) => (status.value = `${done} of ${all} files`),
      );
      saveAs(URL.createObjectURL(blob), `${fileName || "site"}.zip`);
      status.value = "Done.";
    } catch (error) {
      status.value = `Failed: ${error instanceof Error ? error.message : error}`;
    }
    button.disabled = false;
  };
}

/**
 * Shows a file that is no page, much as a browser would.
 * @param {string} path
 * @param {string} type
 * @param {URL} url
 */
export function viewerPage(path, type, url) {
  const name = path.replace(/.*\//s, "");
  const src = escapeHtml(url.href);
  if (isDownload(path)) return message(name, `<p>${link(url, "Save this file")}`);
  if (needsViewer(type)) {
    return page(
      name,
      `<iframe src="${src}" style="position:fixed;inset:0;width:100%;height:100%;border:0"></iframe>`,
    );
  }
  if (type.startsWith("image/")) return page(name, `<img src="${src}" style="max-width:100%">`);
  if (/^(audio|video)\//.test(type))
    return page(name, `<video src="${src}" controls style="max-width:100%"></video>`);
  // The parser drops a line break that follows <pre>.
  return page(name, `<pre style="white-space:pre-wrap">\n${escapeHtml(textOf(path))}</pre>`);
}

// The classic codec's inline script. Its own tag names the payload and states its length.
import { findInert, joinPage, readFrame, withLastLines, withPauses, write } from "../shell/frame.js";
import { DAMAGED_TEXT, REWRITTEN, UNUSABLE, failureMarkup } from "../shell/notice.js";
import { toBytes, toText } from "../text.js";
import { decodeClassic } from "./decoder.js";

const PAUSE = '<script src="data:,document.currentScript.remove()" onerror=remove()></script>';

const script = /** @type {HTMLScriptElement} */ (document.currentScript);
const inert = findInert();
const { sxhc3: url, n: length, p: inline, w: waiting } = script.dataset;
const isReload = performance.navigation.type === 1;

const download = () => {
  const request = new XMLHttpRequest();
  request.open("GET", `${url}`, false);
  request.overrideMimeType("text/plain;charset=x-user-defined");
  if (isReload) request.setRequestHeader("Cache-Control", "no-cache");
  try {
    request.send();
  } catch {
    // The response is then empty, and the notice shows.
  }
  return request.responseText;
};

const received = inline ? unescape(inline) : download();
const [, kept, notice, lastLines] = readFrame(`${inert.textContent}`) ?? [];
inert.remove();
script.remove();
if (kept === undefined) {
  write(failureMarkup("", REWRITTEN));
} else if (received[0] === "!" && `${received.length}` === length) {
  const text = toText(toBytes(decodeClassic(received)), document.characterSet);
  const page = joinPage(text, kept);
  // A Content Security Policy may forbid the pause's data: URL, so the pause is left out of a page
  // that has no scripts.
  const pause = /<script(?![^>]*\stype=[\w"/+]*json)/i.test(page + lastLines) ? PAUSE : "";
  write(withLastLines(withPauses(page, pause, waiting), text, `${lastLines}`));
} else {
  write(failureMarkup(`${notice}`, inline ? DAMAGED_TEXT : url + UNUSABLE));
  if (!isReload) location.reload();
}

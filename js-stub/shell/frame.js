// Turns a shell into its page while the browser parses it. docs/formats/built-site.md has a sample.
//
// The stub's first script writes <noframes>, so the parser takes the shell's head as inert text.
// The preload scanner knows nothing of that, and still finds the head's files. The stub's last
// script reads the text back, and writes it together with the payload. So head and body arrive in
// one piece, and whatever a host has added to the shell's head keeps its place.

/**
 * This mark stands before and after the part of a shell that belongs to the page. It also separates
 * the head from the body in a payload.
 */
export const MARK = "</sxhc>";

/**
 * Matches the stub's two marks, its own line breaks, and the text between them.
 * `src/delivery/by_page/shell/frame.rs` says why the line breaks are there.
 */
const FRAME = /<\/sxhc>(?:\r?\n)?([^]*?)(?:\r?\n)?<\/sxhc>([^]*?<p>.*)\r?\n?([^]*)/;

/**
 * Takes the inert text apart, or returns null if a tool has dropped the marks. `kept` is the page's
 * own markup, and `lastLines` are the lines that somebody has added before the line with `</body>`.
 * @type {(inert: string) => [whole: string, kept: string, notice: string, lastLines: string] | null}
 */
export const readFrame = (inert) => /** @type {any} */ (FRAME.exec(inert));

/**
 * Calls the native document.write, because a script that a host put before ours may have replaced
 * the document's own method.
 * @type {(markup: string) => void}
 */
export const write = (markup) => Object.getPrototypeOf(document).write.call(document, markup);

/**
 * Finds the element that holds the inert text. It need not be next to our script, because a host's
 * snippet or a browser extension may have added elements to the head.
 * @type {() => Element}
 */
export const findInert = () => /** @type {Element} */ (document.querySelector("noframes"));

/**
 * Puts the markup that the shell has kept between the payload's head, if any, and its body.
 * @type {(payload: string, kept: string) => string}
 */
export const joinPage = (payload, kept) => {
  const at = payload.indexOf(MARK);
  return at < 0 ? kept + payload : payload.slice(0, at) + kept + payload.slice(at + MARK.length);
};

/**
 * Inserts `lines` before the last line of `markup`, where they would have gone in the original
 * page. `markup` must end with the text of `payload`. If the payload's body has no line break, the
 * lines are appended instead.
 * @type {(markup: string, payload: string, lines: string) => string}
 */
export const withLastLines = (markup, payload, lines) => {
  const at = payload.includes("\n", payload.indexOf(MARK)) ? markup.lastIndexOf("\n") + 1 : markup.length;
  return markup.slice(0, at) + lines + markup.slice(at);
};

/**
 * Makes markup from document.write behave as if it came from the network.
 *
 * Written text is parsed while our script still runs. The page's scripts would then not wait for
 * style sheets, promises would not settle between them, and nothing would paint before the end.
 * `pause` is a blocking script tag, after which the parser goes on by itself.
 *
 * Firefox never lets a written inline script wait for style sheets, but a script file does wait.
 * So there, a pause also goes before each script that `waiting` names by its number. Negative
 * numbers count from the end, which keeps them right when a host adds scripts to the head.
 * @type {(markup: string, pause: string, waiting?: string) => string}
 */
export const withPauses = (markup, pause, waiting) => {
  if (!waiting || !("mozInnerScreenX" in window)) return pause + markup;
  const parts = (pause + markup).split(/(?=<script)/i);
  for (const number of waiting.split(",")) parts.splice(+number, 1, pause + parts.at(+number));
  return parts.join("");
};

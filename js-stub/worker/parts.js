// Makes the response for a page whose second part may still be on its way.

import { AS_NAVIGATION } from "../addresses.js";
import { FAILED } from "../shell/notice.js";

/**
 * @typedef {Uint8Array<ArrayBuffer>} Bytes
 *
 * @typedef {object} Page
 * @property {Headers} headers
 * @property {Bytes} first
 * @property {() => Promise<Bytes>} [rest] The second part of a long page. It is decoded only when
 *   it is first asked for, so that the first part need not wait for the decoding.
 * @property {boolean} mayBeKept
 */

/**
 * This notice ends a page whose second part failed. A page is always cut before a start tag, so the
 * parser reads the notice as an element.
 */
const NOTICE = `<dialog open role=alert>${FAILED}its second part is missing or damaged. Please reload it.</dialog>`;

/**
 * Takes the second part from the host's own page, when a payload fails after its first part has
 * been shown. Rejects unless the host's page begins with that first part.
 * @type {(url: string, first: Bytes) => Promise<Bytes>}
 */
export const restFromHost = async (url, first) => {
  const page = new Uint8Array(await (await fetch(url, { headers: AS_NAVIGATION })).arrayBuffer());
  if (first.some((byte, at) => byte !== page[at])) throw Error("sxhc: another page");
  return page.slice(first.length);
};

/**
 * Waits for the whole page, and rejects if its second part fails.
 * @type {(page: Page) => Promise<Response>}
 */
export const wholeResponse = async ({ headers, first, rest }) =>
  new Response(rest ? new Blob([first, await rest()]) : first, { headers });

/**
 * Sends the first part at once, and the second part when it arrives. A browser shows a failed
 * stream as if it had ended normally, so after a failure we send a notice as the page's content.
 * @type {(page: Page) => Response}
 */
export const streamedResponse = ({ headers, first, rest }) => {
  if (!rest) return new Response(first, { headers });
  const parts = new ReadableStream({
    start: (controller) => controller.enqueue(first.slice()),
    async pull(controller) {
      controller.enqueue((await rest().catch(() => new TextEncoder().encode(NOTICE))).slice());
      controller.close();
    },
  });
  return new Response(parts, { headers });
};

// Notices that a visitor is about to follow a link.
import { withoutPassword } from "./addresses.js";

/** A pointer that merely crosses a link has left the link within this time. */
const HOVER_MS = 50;

/**
 * Matches attributes which suggest that a script handles the link's click, or that requesting its
 * address has an effect on the host, such as signing out.
 */
const ACTS = / (onclick|[\w-]*(method|confirm))=|nofollow|role="button|(log|sign)[-_]?o(ut|ff)/i;

/** @type {(url: string) => string} */
const pageAt = (url) => withoutPassword(url).split("#")[0];

/** @type {(event: Event) => Element | null | undefined} */
const linkIn = (event) =>
  /** @type {Element} */ (event.target).closest?.("a[href]:not([download]),area[href]:not([download])");

/**
 * The address that the event's link opens, without its fragment. It is empty if there is no link,
 * or if the link leads to the current page.
 * @type {(event: Event) => string}
 */
export const linkOf = (event) => {
  const url = pageAt(`${/** @type {HTMLAnchorElement?} */ (linkIn(event))?.href ?? ""}`);
  return url === pageAt(location.href) ? "" : url;
};

/**
 * Like `linkOf`, but also empty for a link that may do more than open a page.
 * @type {(event: Event) => string}
 */
const plainLinkOf = (event) => {
  const attributes = [...(linkIn(event)?.attributes ?? [])].map(({ name, value }) => ` ${name}="${value}`);
  return ACTS.test(`${attributes}`) ? "" : linkOf(event);
};

/** @type {(onHover: boolean, act: (url: string) => void) => void} */
export const onIntent = (onHover, act) => {
  addEventListener("pointerdown", (event) => event.button < 2 && act(plainLinkOf(event)), true);
  if (!onHover || /** @type {{ connection?: { saveData: boolean } }} */ (navigator).connection?.saveData) return;
  /** @type {ReturnType<typeof setTimeout>} */
  let timer;
  addEventListener("pointerover", (event) => (timer = setTimeout(act, HOVER_MS, plainLinkOf(event))), true);
  addEventListener("pointerout", () => clearTimeout(timer), true);
};

// A line of text for the visitor at the bottom of the window, on top of the page's own layout.

import { ofDocument } from "../../document.js";

/**
 * Adds an empty banner. Its style is set through the DOM, which no Content Security Policy forbids.
 * @type {() => HTMLElement}
 */
export const addBanner = () => {
  const banner = ofDocument("createElement").call(document, "div");
  banner.role = "alert";
  banner.style.cssText =
    "position:fixed;inset:auto 0 0;z-index:2147483647;padding:.6em 1em;font:14px/1.4 sans-serif;background:#ffd;color:#000;border-top:1px solid #999";
  return ofDocument("body").appendChild(banner);
};

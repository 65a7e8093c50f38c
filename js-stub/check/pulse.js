// Tells whether a frame is still at work. The check calls it again and again until the page settles.

/** @import { Watcher } from "./types.js" */

/** A page that refreshes itself within so many seconds is a redirect, and the check waits for it. */
const LONGEST_REFRESH_SECONDS = 5;

export default function pulse() {
  /** @type {Watcher | undefined} */
  const watcher = Reflect.get(window, Symbol.for("sxhc-check"));
  // Whether a lazy image loads depends on the speed of the connection, so every image is loaded.
  for (const image of document.querySelectorAll("img[loading=lazy i]")) image.setAttribute("loading", "eager");
  // Drawing an endless animation, such as a spinner, would keep the processor busy for nothing.
  for (const animation of document.getAnimations()) {
    if (animation.effect?.getTiming().iterations === Infinity) animation.pause();
  }
  // A single file renames the attribute, and follows the refresh itself.
  const refresh = document.querySelector("meta[http-equiv=refresh i], meta[data-sxhc-http-equiv=refresh i]");
  const isLeaving = parseFloat(refresh?.getAttribute("content") ?? "") <= LONGEST_REFRESH_SECONDS;
  return {
    is_loading: window === top && (document.readyState !== "complete" || isLeaving),
    is_waiting:
      Boolean(watcher?.waiting()) ||
      document.fonts.status === "loading" ||
      [...document.images].some((image) => !image.complete),
    state: `${performance.timeOrigin} ${watcher?.changes()} ${scrollX} ${scrollY}`,
  };
}

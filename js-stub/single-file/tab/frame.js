// A frame or a pop-up that the runtime has filled has no address of its own. Only its fragment is real.

import { showInFrame } from "../page/navigation.js";
import { fragmentOf, site, withoutFragment } from "../site.js";
import { ofWindow } from "../wrap.js";
import { isOnDisk, recordAddress } from "./outer-address.js";

/** @import { Tab } from "../types.js" */

/** @type {URL} A window may hold a blank document first and a page later, so this outlives a `Tab`. */
let current;

/** @param {URL} url */
function open(url) {
  const frame = ofWindow(window, "frameElement");
  if (frame) showInFrame(frame, url);
  else if (parent === window) location.assign(site.outerAddress(url));
  else parent.postMessage({ secret: site.secret, href: url.href }, "*");
}

/** @type {Tab["jump"]} */
function jump(url, replace) {
  current = url;
  if (replace) location.replace(location.href.split("#")[0] + fragmentOf(url));
  else location.hash = fragmentOf(url);
}

/** @type {Tab["record"]} */
function record(url, replace, state) {
  // A pop-up shows the real address of its page, so that it can be reloaded.
  recordAddress(parent === window && isOnDisk() ? site.outerAddress(url) : undefined, replace, state);
  current = url;
}

const followFragment = () => (current = new URL(withoutFragment(current) + fragmentOf(location)));
const showFragment = () => fragmentOf(current) && jump(current, true);

/**
 * @param {URL} url
 * @returns {Tab}
 */
export function frameTab(url) {
  current = url;
  return {
    url: () => new URL(current),
    open,
    jump,
    record,
    reload: () => open(current),
    listen() {
      addEventListener("popstate", followFragment, true);
      addEventListener("DOMContentLoaded", showFragment);
    },
  };
}

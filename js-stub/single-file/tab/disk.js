// From disk each page has a real address of its own, so the browser keeps the history, the scrolled
// place and `:target` by itself.

import { fragmentOf } from "../site.js";
import { fileAddress, hasPageInFragment, namedPage, outerAddress, recordAddress } from "./outer-address.js";

/** @import { Tab } from "../types.js" */

/** @type {(address: string, replace: boolean) => void} */
const load = (address, replace) => (replace ? location.replace(address) : location.assign(address));

/**
 * A link that was copied from a host names its page in the fragment. This function loads that page at its
 * address for the disk, and says whether it had to.
 */
export function leavesHostForm() {
  if (hasPageInFragment()) location.replace(outerAddress(namedPage()));
  return hasPageInFragment();
}

/** @returns {Tab} */
export function diskTab() {
  let known = { address: location.href, url: namedPage() };
  return {
    url() {
      if (known.address !== location.href) known = { address: location.href, url: namedPage() };
      return new URL(known.url);
    },
    open: (url, replace) => load(outerAddress(url), replace),
    jump: (url, replace) => load(fileAddress() + fragmentOf(url), replace),
    record: (url, replace, state) => recordAddress(outerAddress(url), replace, state),
    reload: () => location.reload(),
    listen: () => addEventListener("hashchange", leavesHostForm),
  };
}

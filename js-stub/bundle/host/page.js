// What the worker puts at the end of a page that is opened. It tells the worker of the page's links
// and of the one that is about to be followed, and the visitor of a file that could not be read.

/* global SETTINGS */
import { ofDocument } from "../../document.js";
import { onIntent } from "../../intent.js";
import { addBanner } from "./banner.js";
import { TRIES_KEY } from "./site.js";

const workers = navigator.serviceWorker;
ofDocument("currentScript")?.remove();
sessionStorage.removeItem(TRIES_KEY);

onIntent(SETTINGS.hover, (url) => workers.controller?.postMessage(url));
addEventListener("load", () => workers.controller?.postMessage(Array.from(ofDocument("links"), (link) => link.href)));

/** @type {HTMLElement | undefined} */
let banner;
workers.addEventListener("message", ({ data }) => {
  if (!data?.sxhcNotice) return;
  (banner ??= addBanner()).textContent = data.sxhcNotice;
});

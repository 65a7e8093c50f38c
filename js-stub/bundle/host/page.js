// The script that the worker appends to each page that is opened. It tells the worker which links
// the page has and which link is about to be followed. It also shows the visitor a notice when the
// worker could not read a file.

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

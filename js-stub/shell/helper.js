// The helper, which is the smallest file of a site. It has three jobs, and its tag decides which
// job it does.
import { ofDocument } from "../document.js";
import { heal } from "./heal.js";

const script = /** @type {HTMLScriptElement} */ (ofDocument("currentScript"));
const unpack = /** @type {import("./loader.js").Globals} */ (window).$sxhc;

if (script.id) {
  // The loader wrote this tag only to pause the parser.
  script.remove();
} else if (unpack) {
  // The tag carries an inline payload, or a part of one.
  unpack(`${script.dataset.p}`);
} else {
  // The shared file has failed, so the shell is being shown as it is. Its notice names that file.
  addEventListener("DOMContentLoaded", heal);
}

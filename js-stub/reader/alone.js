// The reader as a file of its own, for pages that do not get the reader with the shared file.
import { findShell } from "./expand.js";
import { installReader } from "./reader.js";

installReader(findShell);
document.currentScript?.remove();

// The reader for `--delivery worker`. Those pages are whole, so this reader only removes our tags
// and needs no decoder.
import { installReader } from "./reader.js";
import { findTags } from "./tags.js";

installReader(findTags);
document.currentScript?.remove();

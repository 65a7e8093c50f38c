// The loader for sites on which many pages fetch other pages. It includes the reader, so that the
// two share one copy of the decoder.
import "./loader.js";
import { findShell } from "../reader/expand.js";
import { installReader } from "../reader/reader.js";

installReader(findShell);

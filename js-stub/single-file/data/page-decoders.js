// The part of a single file's runtime that only a site of many pages gets: Deflate and the site codec.

import { primeDecoder } from "../../bundle/assemble.js";
import { inflate } from "./inflate.js";

Object.assign(globalThis.$sxhcDecoders ?? {}, { inflate, primeDecoder });

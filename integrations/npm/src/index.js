import { run, runBundle, runSingleFile, runVerify } from "./run.js";

/** @type {typeof import("../types/index.js").build} */
export const build = async (site, options) => (await run(site, { ...options })).report;

/** @type {typeof import("../types/index.js").bundle} */
export const bundle = async (site, options) => (await runBundle(site, { ...options })).report;

/** @type {typeof import("../types/index.js").singleFile} */
export const singleFile = async (site, options) => (await runSingleFile(site, { ...options })).report;

/** @type {typeof import("../types/index.js").verify} */
export const verify = (built, options) => runVerify(built, { ...options });

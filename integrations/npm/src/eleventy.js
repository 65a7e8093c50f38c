import { isAbsolute, posix, relative, sep } from "node:path";
import { convert } from "./plugin.js";

/**
 * @typedef {object} Build
 * @property {string} runMode
 * @property {string} outputMode
 * @property {{input: string, output: string}} directories
 * @property {unknown[]} results
 */

/** @type {typeof import("../types/eleventy.js").default} */
const sxhc = (eleventyConfig, options) => {
  eleventyConfig.versionCheck(">=3.0");

  /** @param {Build} build */
  async function afterBuild({ runMode, outputMode, directories, results }) {
    // Eleventy does not tell plugins about a dry run, so we look at the command line.
    const isWritten = outputMode === "fs" && !process.argv.includes("--dryrun");
    if (runMode !== "build" || !isWritten || results.length === 0) return;
    if (holds(directories.output, directories.input)) {
      throw new Error("sxhc: the output folder holds the input, which would be converted too");
    }
    // Eleventy takes a prefix with or without its slashes.
    const path = posix.join("/", eleventyConfig.pathPrefix ?? "", "/");
    await convert({ folder: directories.output, path }, options);
  }

  // Our handler must run after all others. Eleventy runs handlers in parallel unless it is told
  // otherwise, so we make them sequential. We add ours only when a build begins, because by then
  // every other plugin has added its handlers.
  let isListed = false;
  eleventyConfig.on("eleventy.before", (/** @type {Build} */ { runMode }) => {
    if (isListed || runMode !== "build") return;
    isListed = true;
    eleventyConfig.setEventEmitterMode("sequential");
    eleventyConfig.on("eleventy.after", afterBuild);
  });
};

/**
 * @param {string} folder
 * @param {string} path
 */
function holds(folder, path) {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

export default sxhc;

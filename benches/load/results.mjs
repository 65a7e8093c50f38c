// Turns visits into a table, a list of wasted requests, and waterfalls.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { median, printTable, sum } from "../support/measure.mjs";

/**
 * @import { Answer } from "./host.mjs"
 * @import { PageView } from "./visitor.mjs"
 * @typedef {{label: string, visits: PageView[][]}} Result
 */

/** @type {(values: number[]) => number} */
const mean = (values) => sum(values) / values.length;
/** @type {(visits: PageView[][]) => PageView[]} */
const firstPages = (visits) => visits.map((views) => views[0]);
/** @type {(visits: PageView[][]) => PageView[]} */
const laterPages = (visits) => visits.flatMap((views) => views.slice(1));
/** @type {(views: PageView[]) => Answer[]} */
const answersOf = (views) => views.flatMap((view) => view.answers);

/**
 * @param {string} title
 * @param {string} site The original's folder.
 * @param {Result[]} results The original's come first.
 */
export function printResults(title, site, results) {
  const [original] = results;
  const originalFigures = figuresOf(site, original.visits);
  const rows = results.map(({ label, visits }) => {
    /** @type {Record<string, string>} */
    const row = { variant: label };
    for (const [name, value] of Object.entries(figuresOf(site, visits))) {
      row[name] = value.toFixed(name === "page kB" ? 1 : 0);
      if (visits !== original.visits) row[name] += ` (${(value / originalFigures[name]).toFixed(2)})`;
    }
    row["first paint, median ratio"] = medianRatio(firstPages(visits), firstPages(original.visits));
    row["later paint, median ratio"] = medianRatio(laterPages(visits), laterPages(original.visits));
    return row;
  });
  printTable(title, rows);

  const notes = results.flatMap(wasteOf);
  if (notes.length > 0) console.log(`\n${notes.join("\n")}`);
}

/**
 * Mean milliseconds a page, and mean traffic a visit.
 * @param {string} site
 * @param {PageView[][]} visits
 * @returns {Record<string, number>}
 */
function figuresOf(site, visits) {
  const first = firstPages(visits);
  const later = laterPages(visits);
  const answers = answersOf(visits.flat());
  const forPages = answers.filter((answer) => answer.isPage || isAdded(site, answer));
  return {
    "first paint": mean(first.map((view) => view.paint)),
    "first ready": mean(first.map((view) => view.ready)),
    "later paint": mean(later.map((view) => view.paint)),
    "later ready": mean(later.map((view) => view.ready)),
    "page kB": sum(forPages.map((answer) => answer.bytes)) / 1000 / visits.length,
    "all kB": sum(answers.map((answer) => answer.bytes)) / 1000 / visits.length,
    requests: answers.length / visits.length,
  };
}

/**
 * Whether this is a file that the build added. Those count as page bytes.
 * @param {string} site
 * @param {Answer} answer
 */
function isAdded(site, { path, status }) {
  return status === 200 && !existsSync(join(site, decodeURIComponent(path.split("?")[0])));
}

/**
 * Compares the paint times page by page, so that one long page or one hiccup of the machine does
 * not sway the result.
 * @param {PageView[]} views
 * @param {PageView[]} originals
 */
function medianRatio(views, originals) {
  const ratios = views.map((view, at) => view.paint / originals[at].paint);
  return median(ratios)?.toFixed(2) ?? "";
}

/**
 * A line for each kind of waste: files sent twice in a visit, missing files and aborted answers.
 * @param {Result} result
 */
function wasteOf({ label, visits }) {
  const answers = answersOf(visits.flat());
  const kinds = {
    "sent twice": visits.flatMap((views) => repeated(answersOf(views))),
    "not found": answers.filter((answer) => answer.status === 404),
    aborted: answers.filter((answer) => answer.aborted),
  };
  const lines = [];
  for (const [kind, wasted] of Object.entries(kinds)) {
    const paths = new Set(wasted.map((answer) => answer.path));
    if (paths.size > 0) lines.push(`- ${label}, ${kind} (${wasted.length}): ${[...paths].join(" ")}`);
  }
  return lines;
}

/** @param {Answer[]} answers */
function repeated(answers) {
  const sent = answers.filter(({ method, status }) => method === "GET" && status === 200);
  return sent.filter((answer, at) => sent.findIndex(({ path }) => path === answer.path) < at);
}

/**
 * Each request's start and end in milliseconds from the click, then its bytes, status and purpose.
 * @param {string} label
 * @param {PageView[]} views
 */
export function printWaterfall(label, views) {
  for (const view of views) {
    console.log(`\n${label} ${view.href}: paint ${view.paint.toFixed()}, ready ${view.ready.toFixed()}`);
    for (const answer of view.answers.toSorted((a, b) => a.start - b.start)) {
      const figures = [answer.start - view.start, answer.end - view.start, answer.bytes, answer.status];
      const columns = figures.map((figure) => figure.toFixed().padStart(7)).join("");
      const request = `${answer.purpose.padEnd(13)} ${answer.method} ${answer.path}`;
      console.log(`${columns}  ${request}${answer.aborted ? " aborted" : ""}`);
    }
  }
}

// Modules that import each other cannot each hold the other's address, which exists only once the
// module's text does. So the import that closes the circle needs another way to its module.

import { append, setAttribute } from "../wrap.js";
import { quoted } from "./scripts.js";

/** @type {Map<string, string>} The made address of each module that closes a circle, by its own address. */
export const circles = new Map();

/** Whether the browser has been given a module, or is about to be. */
let hasModules = false;
/** A worker has no import maps, and Firefox takes none once a module has begun to load. */
export let takesImportMap = !!globalThis.document;

export const expectModules = () => (hasModules = true);

/**
 * Gives the browser an import map for the modules in `circles`. The import that closes a circle keeps the
 * site's address, and the map leads from there to the address that the runtime has made. Call this function
 * before such modules load, but as seldom as possible, because older browsers take only one import map.
 */
export function mapCircularImports() {
  if (hasModules && "mozInnerScreenX" in globalThis) takesImportMap = false;
  if (!circles.size) return;
  const script = document.createElement("script");
  setAttribute.call(script, "type", "importmap");
  append.call(script, JSON.stringify({ imports: Object.fromEntries(circles) }));
  circles.clear();
  append.call(document.head, script);
  script.remove();
}

/**
 * @param {string} code
 * @returns {string[][]} The local and the exported name of each export that the module declares itself.
 */
function exportsOf(code) {
  const declared =
    /\bexport\s+(default\s+)?(?:async\s+)?(?:function[\s*]+|(?:class|const|let|var)\s+)([\w$]+)/g;
  const listed = [...code.matchAll(/\bexport\s*\{([\w$\s,]*)\}/g)].flatMap(
    ([, list]) => list.match(/[\w$][^,]*/g) ?? [],
  );
  return [
    ...[...code.matchAll(declared)].map(([, isDefault, name]) => [name, isDefault ? "default" : name]),
    ...listed.map((entry) => entry.trim().split(/\s+as\s+/)),
  ];
}

/**
 * Where no import map is possible, the import leads to a stand-in, into which the real module
 * copies its exports before and after it runs.
 * @param {string} code Of the real module.
 * @param {string} address
 * @returns {[standIn: string, copying: string]}
 */
export function linkThroughStandIn(code, address) {
  const names = [...new Map(exportsOf(code).map(([local, exported = local]) => [exported, local]))];
  const link = `$sxhcPage.links[${quoted(address)}]`;
  const declarations = names.map(([exported], at) => `let $${at};export{$${at} as ${exported}};`);
  // Reading a `const` throws until its declaration has run. The second copying, after the module, then gets
  // the value.
  const copies = names.map((_, at) => `try{$${at}=$[${at}]()}catch{}`);
  return [
    `${declarations.join("")}${link}=$=>{${copies.join("")}}`,
    `\n;${link}([${names.map(([, local]) => `()=>${local}`)}]);`,
  ];
}

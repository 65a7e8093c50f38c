// Types that the modules of the single file's runtime share.

import type { Catalog } from "../bundle/format.js";

/** What the file says about itself. docs/formats/single-file.md describes the fields. */
export interface Settings {
  start: string;
  root: string;
  doctype: string;
  encoding: string;
  editTables: number;
  emptyFolders: string[];
  catalog: Catalog;
  notFound?: string;
  baseUrl?: string;
  /** By the address that pages ask for. `url` is where its redirects have led. */
  outside?: Record<string, { path: string; url?: string }>;
}

/** The text of each data block, by its name. In a page these are the text nodes themselves. */
export type Blocks = Map<string, { data: string }>;

/** The site's files by path, with no slash in front. */
export interface Files {
  paths(): string[];
  has(path: string): boolean;
  read(path: string): Uint8Array<ArrayBuffer>;
}

/** All that a page hands to its frames, each of which runs the runtime anew. */
export interface Site {
  settings: Settings;
  files: Files;
  blocks: Blocks;
  /** The runtime's own code. */
  runtime: string;
  /** The real address that opens a page of the site. */
  outerAddress(url: URL): string;
  /** Markup that starts the whole file again. */
  source?(): string;
  /** Shows that a message comes from a document that the runtime has made. */
  secret: string;
}

/** How a window changes its address: from disk, from a host or in a frame. */
export interface Tab {
  url(): URL;
  /** What the document's relative addresses start from. */
  base?: string;
  /** Loads a page into a new window object. */
  open(url: URL, replace: boolean): void;
  /** Goes to a fragment of the page that is shown. */
  jump(url: URL, replace: boolean): void;
  /** `pushState` or `replaceState`. */
  record(url: URL, replace: boolean, state: unknown): void;
  reload(): void;
  /** Adds listeners, once the document that will hold the page is open. */
  listen(): void;
}

/** Attributes to set, in order. `null` removes one. */
export type Changes = Record<string, string | null>;

/** `$sxhcPage`, which edited scripts and other frames call. */
export interface PageApi {
  (owner: unknown): unknown;
  variable(value: unknown, assign: (value: unknown) => void): { location: unknown };
  importer(from: string): (specifier: unknown, options?: object) => Promise<unknown>;
  meta(from: string): object;
  /** Translates the code that a script passes to `eval`. */
  code(code: unknown): unknown;
  /** Translates the target origin of `postMessage`. */
  target(origin: any): unknown;
  url(): URL;
  go?(url: string, replace: boolean): void;
  reload?(): void;
  /** Called by a frame that wants the runtime and its page. */
  enter?(frame: Window, url: string): void;
  /** Called by the window that has given this one the runtime. Without `markup`, `url` names the page. */
  show?(url: string, markup?: string | null, base?: string): void;
  /** As `show`, for a blank document that a script will fill. */
  attend?(url: string, base: string): void;
  tell?(text: string): void;
  source?(): string;
  /** The stand-ins for modules in a circle: see translate/circles.js. */
  links: Record<string, (values: unknown) => void>;
}

declare global {
  var $sxhcPage: PageApi | undefined;
  /** Set in a frame or pop-up by its maker. A frame in a sandbox gets only text, and so no `site`. */
  var $sxhcFrame: { site?: Site; url?: string; secret?: string } | undefined;
  interface Window {
    $sxhcPage?: PageApi;
    $sxhcFrame?: typeof $sxhcFrame;
  }
}

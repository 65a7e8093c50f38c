/** What a host compresses its answers with. */
export type Compression = "gzip" | "brotli" | "none";

/** A host whose compression, URLs and limits sxhc knows. `file` is a site opened from disk, and `device` a small server's flash. */
export type HostPreset =
  | "github-pages"
  | "gitlab-pages"
  | "cloudflare"
  | "netlify"
  | "vercel"
  | "s3"
  | "file"
  | "device";

/** The settings of `sxhc build`. They overrule sxhc.toml and the SXHC_* variables. */
export interface Options {
  /** What to make smaller. Default: `traffic`; `storage` in Docusaurus and VitePress. */
  goal?: "traffic" | "storage";
  /**
   * How a page reaches the browser. With `worker` every page stays plain HTML, and `bundle` packs
   * files of every kind, for the smallest folder. Default: `shell`.
   */
  delivery?: "shell" | "worker" | "bundle";
  /**
   * With bundles: whether a small page stays at each packed page's address. With `anchors` it also
   * has the page's ids, so that other sites' link checks pass. Default: `all`.
   */
  entryPages?: "all" | "anchors" | "none";
  /**
   * With bundles: what stays plain. `auto` finds the site's current version, and any other value
   * but `none` names a folder. Default: `auto` for `bundle()`, and `none` for `build()`.
   */
  current?: string | readonly string[];
  /** When the page that a link leads to is fetched. Default: `press`. */
  prefetch?: "press" | "hover" | "none";
  /** Convert despite these guesses, named by their codes in the report's `reasons`. */
  allow?: string | readonly string[];
  /** How bodies are compressed. Default: `site`. */
  codec?: "site" | "classic";
  /** The host, or its compression. Default: `gzip`; `none` for `classic` or `noConvert`. */
  host?: HostPreset | Compression;
  /** Fail if the built folder would take more: bytes, or a size such as `1.5MB` or `960KiB`. */
  maxSize?: number | string;
  /** The pages that a visitor reads; `all` gives the smallest stored site. Default: 10. */
  visit?: number | "all";
  /** Where a page's compressed body goes. Default: `beside`; `inline` for the goal `storage`. */
  payload?: "beside" | "inline";
  /** Convert every safe page, also those that do not pay. */
  all?: boolean;
  /** Minify pages first. */
  minify?: boolean;
  /** Skip the conversion. */
  noConvert?: boolean;
  /** What a visitor without JavaScript gets. Default: `notice`. */
  fallback?: "notice" | "copy";
  /** Reuse this trained model; train and write it if it is missing. */
  model?: string | URL;
  /** Write .gz and .br siblings of text files. */
  precompress?: readonly ("gzip" | "brotli")[] | "gzip" | "brotli" | "none";
  /** Also pack the original site into this archive. */
  archive?: string | URL;
  /** Work only on pages that match these globs. */
  include?: string | readonly string[];
  /** Leave pages that match these globs as they are. */
  exclude?: string | readonly string[];
  /** The site's address or path, such as `/repo/`. */
  baseUrl?: string;
  /** Default: one for each core. */
  threads?: number;
  /** Write the report to these .html or .json files. */
  report?: string | URL | readonly (string | URL)[];
  /** Read settings from this file instead of sxhc.toml. */
  config?: string | URL;
  /** Where sxhc.toml is looked for, and where relative paths start. */
  cwd?: string | URL;
}

/** Where the built site goes: another folder, its own, or nowhere. */
export type Destination =
  | { out: string | URL; inPlace?: false; dryRun?: false }
  | { out?: undefined; inPlace: true; dryRun?: false }
  | { out?: undefined; inPlace?: false; dryRun: true };

/** What `sxhc build --json` prints. Paths are from the site's root, with slashes. */
export interface Report {
  version: number;
  /** False for a dry run. */
  written: boolean;
  goal: "traffic" | "storage";
  delivery: "shell" | "worker" | "bundle";
  codec: "site" | "classic";
  host: Compression;
  /** The host that was named, unless it was only a compression. */
  preset: HostPreset | null;
  payload: "beside" | "inline";
  /** Whether converting pays, in a sentence. */
  verdict: string;
  /** Whether the verdict and the sizes on the wire are from a sample. */
  estimated: boolean;
  /** The site's router, if it loads scripts or data instead of pages. A visit is then one page. */
  router: string | null;
  /** The ways to build the site, estimated from a sample. Only a dry run has them. */
  ways: Way[];
  advice: string[];
  warnings: string[];
  totals: Totals;
  folder: Folder;
  /** The folder by kind of file, the largest kind first. */
  kinds: FileKind[];
  costs: Costs;
  /** Wire bytes for visits of growing length. Empty without the `report` option. */
  curve: { pages: number; built: number; original: number; gzip: number; brotli: number }[];
  /** Why pages stayed plain, with the reason that keeps the most bytes first. */
  reasons: Reason[];
  /** As `reasons`, but for the pages and the `kept_files` together. */
  kept: Reason[];
  shared: SharedFile[];
  pages: Page[];
  /** With bundles, the files other than pages that stay on the host as they are. */
  kept_files: KeptFile[];
  /** With bundles, what became of the site's versions and what now needs a browser. */
  bundles: Bundles | null;
}

export interface Bundles {
  /** What stays plain. A site has several if, for example, each language has its own versions. */
  current: CurrentVersion[];
  /** The folders of the other versions. */
  old_versions: string[];
  /** The packed files that a program no longer gets from the host, the largest kind first. */
  needs_browser: PackedKind[];
}

export interface CurrentVersion {
  /** `.` if the version lies at the site's root. */
  folder: string;
  aliases: string[];
  /** Why it is taken for the current version, as a clause that can follow "because". */
  reason: string;
  reason_code: "given" | "redirect" | "list" | "alias" | "parent" | "number" | "fallback";
}

export interface PackedKind {
  /** Such as `images` or `data`. */
  kind: string;
  files: number;
  bytes: number;
  example: string;
  /** A value for `exclude` that keeps these files on the host. */
  keep_with: string;
}

export interface FileKind {
  /** Such as `pages`, `scripts` or `images`. What the build adds is `added`. */
  kind: string;
  original_bytes: number;
  stored_bytes: number;
  original_files: number;
  stored_files: number;
}

export interface KeptFile {
  path: string;
  bytes: number;
  reason: string;
  reason_code: string;
  /** The file, rule or place that caused the reason. */
  detail: string | null;
}

/** Counts, and bytes as they are stored. */
export interface Totals {
  pages: number;
  converted: number;
  original_bytes: number;
  stored_bytes: number;
  head_bytes: number;
  stub_bytes: number;
  payload_bytes: number;
  shared_bytes: number;
  plain_bytes: number;
  copy_bytes: number;
  precompressed_bytes: number;
}

/** The whole folder before and after the build, with the files that are not pages. */
export interface Folder {
  original_bytes: number;
  stored_bytes: number;
  original_files: number;
  stored_files: number;
  /** The built folder as the named host counts it: with siblings, and perhaps links and folders. */
  counted_bytes: number;
  counted_files: number;
  /** The files that are not pages. */
  other_bytes: number;
  /** How much of that is identical copies. It is measured only for storage. */
  duplicate_bytes: number | null;
  /** The host's limits, if it was named and has any. */
  size_limit: number | null;
  file_limit: number | null;
  /** Whether the site was within those limits before the build. */
  original_fits: boolean;
  /** Only for the host `device`. Blocks have 4,096 bytes. */
  device: { gzipped_bytes: number; gzipped_blocks: number; stored_blocks: number } | null;
}

/** What one way of building would give. */
export interface Way {
  /** Such as `default`, `storage`, `worker` or `bundle`. */
  name: string;
  flags: string;
  /** False if it could convert no page. */
  converts: boolean;
  /** Why the build would stop with an error, if it would. */
  refusal: string | null;
  visit_bytes: number;
  visit_requests: number;
  folder_bytes: number;
  folder_files: number;
  /** Whether it is within all limits of the host that was named. */
  fits: boolean;
  /** Whether no page shows over plain HTTP or from disk. */
  needs_https: boolean;
  crawler_sees: string;
  /** Whether this is the one to choose. */
  suits: boolean;
}

/** Expected bytes on the wire, for pages drawn at random and an empty cache. */
export interface Costs {
  original_page: number;
  first_page: number;
  next_page: number;
  visit_pages: number;
  visit: number;
  visit_requests: number;
  /** Below 1 when a visit costs less than it did. */
  visit_ratio: number;
  break_even_pages: number | null;
  /** The site's own styles, scripts and fonts in a visit, where they were estimated. */
  visit_assets: number | null;
}

export interface Reason {
  code: string;
  reason: string;
  pages: number;
  /** The first of those pages. */
  example: string;
  /** The file, rule or place that caused it for that page. */
  detail: string | null;
  /** Whether it is a guess, which the option `allow` can overrule. */
  can_allow: boolean;
}

export interface SharedFile {
  path: string;
  kind: string;
  bytes: number;
  wire_bytes: number;
  pages: number;
  example: string;
}

export interface Page {
  path: string;
  converted: boolean;
  reason: string | null;
  reason_code: string | null;
  /** The file, rule or place that caused the reason. */
  detail: string | null;
  original_bytes: number;
  page_bytes: number;
  stub_bytes: number;
  payload_bytes: number;
  copy_bytes: number;
  original_wire_bytes: number;
  wire_bytes: number;
  files: string[];
}

/**
 * Converts the site in the folder `site`. On failure it rejects with an error that holds the
 * command's message, and its exit code as `exitCode`.
 */
export function build(site: string | URL, options: Options & Destination): Promise<Report>;

/** The settings of `sxhc bundle`: those of `build` that apply to bundles. */
export type BundleOptions = Omit<
  Options,
  "goal" | "delivery" | "codec" | "visit" | "payload" | "fallback" | "all" | "noConvert"
>;

/**
 * Packs the old versions of the site in the folder `site` into bundles, and leaves the current
 * version plain. It fails as `build` does.
 */
export function bundle(site: string | URL, options: BundleOptions & Destination): Promise<Report>;

/** The settings of `sxhc single-file`, which reads neither sxhc.toml nor the SXHC_* variables. */
export interface SingleFileOptions {
  /** The file to write. Its name ends in .html or .htm. */
  out: string | URL;
  /** The first page, as a path in the site. */
  start?: string;
  /** The page that answers for addresses with no file. */
  notFound?: string;
  /** The site's public address. Links to it stay inside the file. */
  baseUrl?: string;
  /** Download and store what pages load from public HTTPS hosts, and from any hosts named here. */
  embedOutside?: boolean | string | readonly string[];
  /** Take only the files that match these globs. */
  include?: string | readonly string[];
  /** Leave out the files that match these globs. */
  exclude?: string | readonly string[];
  /** Minify pages first. */
  minify?: boolean;
  /** Report the file's size, but write nothing. */
  dryRun?: boolean;
  /** Fail if the file would take more: bytes, or a size such as `25MB`. */
  maxSize?: number | string;
  /** Threads to use. Default: one for each core. */
  threads?: number;
  /** Where relative paths start. */
  cwd?: string | URL;
}

/** What `sxhc single-file --json` prints. */
export interface SingleFileReport {
  /** False in a dry run. */
  written: boolean;
  start: string;
  not_found: string | null;
  base_url: string | null;
  base_url_source: "option" | "canonical" | "sitemap" | null;
  files: number;
  pages: number;
  original_bytes: number;
  /** The size of the file. */
  bytes: number;
  /** A folder that was left out whole is one entry. */
  left_out: { path: string; reason: string; bytes: number }[];
  /** What the site still loads from other hosts. */
  outside: { url: string; files: number; first_file: string; failure?: string }[];
  /** What was downloaded from other hosts into the file. */
  embedded: { url: string; bytes: number }[];
  warnings: string[];
}

/** Writes the site in the folder `site` as one HTML file. It fails as `build` does. */
export function singleFile(site: string | URL, options: SingleFileOptions): Promise<SingleFileReport>;

export interface VerifyOptions {
  /** The folder in which the command runs, and looks for `sxhc.toml`. */
  cwd?: string | URL;
  /** Open a built site or a single file in Chrome, Chromium or Edge, and compare it with the original. */
  browser?: boolean;
  /** The most pages to check at a URL, or to visit in the browser after the first. Default: 20. */
  pages?: number;
  /** The longest wait for one answer, in seconds. */
  timeout?: number;
  /** With `browser`: the host to answer as. */
  host?: Options["host"];
  /** With `browser`: serve a folder under the path of this URL. */
  baseUrl?: string;
  /** With `browser`: write an HTML report with screenshots to this file. */
  report?: string | URL;
  /** With `browser`: read `host` and `base-url` from this file. */
  config?: string | URL;
}

export type Verdict = "same" | "unjudged" | "different";

/** A file that is missing or damaged, or a page that differs from the original. */
export interface VerifyProblem {
  path: string;
  cause: string;
  pages: string[];
  /** With `browser`: what the visitor did before the page differed. */
  after?: string | null;
  differences?: { kind: string; detail: string }[];
  likely_cause?: string | null;
  advice?: string | null;
}

export interface VisitedPage {
  path: string;
  verdict: Verdict;
  steps: { action: string; verdict: Verdict; reason: string | null; left_out: string[] }[];
}

/** What `sxhc verify --json` prints, and whether the check passed. */
export interface VerifyResult {
  passed: boolean;
  pages: number;
  converted: number;
  problems: VerifyProblem[];
  warnings?: string[];
  /** With `browser`. It is null if files are damaged, since no page is opened then. */
  browser?: { name: string; visited: VisitedPage[]; outside: string[] } | null;
}

/**
 * Checks a built folder, a single file or the address of a deployed site. Problems are in the
 * result, with `passed` false. It rejects only if the check cannot run, as without a browser.
 */
export function verify(built: string | URL, options?: VerifyOptions): Promise<VerifyResult>;

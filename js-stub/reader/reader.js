// Gives scripts the original page when they ask for a shell with fetch or XMLHttpRequest.
//
// This module patches the methods that read a response, and not fetch itself. So fetch stays the
// browser's own, and a response keeps its address, status and headers.
import { withoutPassword } from "../addresses.js";
import { toBytes, toText } from "../text.js";

const BINARY = "x-user-defined";
const INSTALLED = Symbol.for("sxhc");
// Keep the native functions now, because the page's scripts may reuse their names.
const NativeRequest = XMLHttpRequest;
const nativeFetch = fetch;
const responses = /** @type {Response & { bytes?: unknown }} */ (Response.prototype);
const arrayBuffer = responses?.arrayBuffer;

/**
 * @typedef {object} Shell
 * @property {string[]} needs the files that hold the page
 * @property {string[]} fresh the same files, at URLs that bypass a cached payload of another deploy
 * @property {(files: string[], convert: (bytes: Uint8Array) => string) => string} expand takes
 *   those files as binary strings, and a function that turns bytes into text in the same way as the
 *   shell was read. It throws if a file is damaged or stale.
 */

/** @type {(page: string, address: string) => Shell | undefined} */
let findShell;

/** @type {(type: string | null) => boolean} */
const isHtml = (type) => /html/i.test(`${type}`);

/** @type {(buffer: ArrayBuffer | Uint8Array) => string} */
const toBinary = (buffer) => new TextDecoder(BINARY).decode(buffer);

/** @type {(url: string) => Promise<ArrayBuffer>} */
const download = async (url) => arrayBuffer.call(await nativeFetch(withoutPassword(url), { cache: "force-cache" }));

/** @type {(urls: string[]) => Promise<string[]>} */
const downloadAll = async (urls) => (await Promise.all(urls.map(download))).map(toBinary);

/** @type {(url: string) => string} */
const downloadNow = (url) => {
  const request = new NativeRequest();
  request.open("GET", url, false);
  request.overrideMimeType(`text/plain;charset=${BINARY}`);
  request.send();
  return request.responseText;
};

/**
 * Tries the cached files first, and then fresh ones.
 * @type {(shell: Shell, convert: (bytes: Uint8Array) => string) => Promise<string>}
 */
const expandShell = async (shell, convert) => {
  try {
    return shell.expand(await downloadAll(shell.needs), convert);
  } catch {
    return shell.expand(await downloadAll(shell.fresh), convert);
  }
};

/** @type {(shell: Shell, convert: (bytes: Uint8Array) => string) => string} */
const expandShellNow = (shell, convert) => {
  try {
    return shell.expand(shell.needs.map(downloadNow), convert);
  } catch {
    return shell.expand(shell.fresh.map(downloadNow), convert);
  }
};

/** @type {(buffer: ArrayBuffer, address: string) => Promise<ArrayBuffer>} */
const expandBytes = async (buffer, address) => {
  const shell = findShell(toBinary(buffer), address || location.href);
  return shell ? toBytes(await expandShell(shell, toBinary)).buffer : buffer;
};

const patchResponses = () => {
  /** @type {(response: Response) => Promise<ArrayBuffer>} */
  const original = async (response) => expandBytes(await arrayBuffer.call(response), response.url);
  /** @type {(response: Response) => boolean} */
  const mayBeShell = (response) => !!response.url && isHtml(response.headers.get("content-type"));

  for (const method of /** @type {const} */ (["text", "arrayBuffer", "blob", "bytes"])) {
    const native = /** @type {(this: Response) => Promise<unknown>} */ (responses[method]);
    /** @this {Response} */
    const read = async function () {
      return native.call(mayBeShell(this) ? new Response(await original(this), { headers: this.headers }) : this);
    };
    if (method in responses) Object.assign(responses, { [method]: read });
  }

  const nativeBody = Object.getOwnPropertyDescriptor(responses, "body")?.get;
  Object.defineProperty(responses, "body", {
    /** @this {Response} */
    get() {
      const body = nativeBody?.call(this);
      if (!body || !mayBeShell(this)) return body;
      /** @type {(controller: ReadableStreamDefaultController) => Promise<void>} */
      const pull = async (controller) => {
        controller.enqueue(new Uint8Array(await original(this)));
        controller.close();
      };
      // The body is read only when the stream is read, so a script that merely looks at `body`
      // leaves the response usable.
      return Object.defineProperty(this, "body", { value: new ReadableStream({ pull }, { highWaterMark: 0 }) }).body;
    },
  });
};

/** @type {(request: XMLHttpRequest, value: unknown) => void} */
const answer = (request, value) => {
  for (const name of typeof value === "string" ? ["response", "responseText"] : ["response"]) {
    Object.defineProperty(request, name, { value, configurable: true });
  }
};

/**
 * Replaces a finished request's response. It returns a promise if that takes time.
 * @type {(request: XMLHttpRequest, isSync: boolean, override: string) => Promise<void> | void}
 */
const expandRequest = (request, isSync, override) => {
  const { response, responseType, responseURL } = request;
  const type = request.getResponseHeader("content-type");
  if (!response || !isHtml(type)) return;
  if (typeof response === "string") {
    const shell = findShell(response, responseURL);
    if (!shell) return;
    const encoding = /charset="?([\w-]+)/i.exec(`${override};${type}`)?.[1] || "utf-8";
    /** @type {(bytes: Uint8Array) => string} */
    const convert = (bytes) => toText(bytes, encoding);
    if (isSync) return answer(request, expandShellNow(shell, convert));
    return expandShell(shell, convert).then((page) => answer(request, page));
  }
  return (async () => {
    if (responseType !== "document") {
      const page = await expandBytes(await new Blob([response]).arrayBuffer(), responseURL);
      answer(request, responseType === "blob" ? new Blob([page], { type: response.type }) : page);
    } else if (response.querySelector("script[src*=sxhc],script[data-sxhc2],script[data-sxhc3]")) {
      const page = await expandBytes(await download(responseURL), responseURL);
      const parsed = new DOMParser().parseFromString(new TextDecoder(response.characterSet).decode(page), "text/html");
      response.documentElement.replaceWith(parsed.documentElement);
    }
  })();
};

const patchRequests = () => {
  window.XMLHttpRequest = class XMLHttpRequest extends NativeRequest {
    #isSync = false;
    #override = "";
    /** @type {Event[] | undefined} the closing events, while the response is being replaced */
    #held;

    constructor() {
      super();
      // These listeners are added before any of the page's listeners, so they can hold events back
      // from the page.
      for (const type of ["readystatechange", "load", "loadend"]) {
        this.addEventListener(type, (event) => event.isTrusted && this.#hold(event), true);
      }
    }

    /** @param {[string, string | URL, boolean?, (string | null)?, (string | null)?]} settings */
    open(...settings) {
      this.#isSync = settings.length > 2 && !settings[2];
      Reflect.apply(super.open, this, settings);
    }

    /** @param {string} type */
    overrideMimeType(type) {
      super.overrideMimeType((this.#override = type));
    }

    abort() {
      this.#held = undefined;
      super.abort();
    }

    /** @param {Event} event */
    #hold(event) {
      // A reused request is reset here and not in open(), because a page that wraps the constructor
      // can bypass our open().
      if (this.readyState === 1) {
        this.#held = undefined;
        for (const name of ["response", "responseText"]) Reflect.deleteProperty(this, name);
      }
      const work = this.readyState === 4 && event.type === "readystatechange" && expandRequest(this, this.#isSync, this.#override);
      if (work) {
        const held = (this.#held = /** @type {Event[]} */ ([]));
        /** @type {(outcome: string) => void} */
        const release = (outcome) => {
          if (this.#held !== held) return;
          this.#held = undefined;
          for (const type of ["readystatechange", outcome, "loadend"]) {
            this.dispatchEvent(new ProgressEvent(type, held[1]));
          }
        };
        // The timer lets the native events pass first, however soon the work is done.
        work.then(() => "load", () => "error").then((outcome) => setTimeout(release, 0, outcome));
      }
      if (this.#held?.push(event)) event.stopImmediatePropagation();
    }
  };
};

/** @param {typeof findShell} finder Knows the pages of one delivery. */
export const installReader = (finder) => {
  if (INSTALLED in NativeRequest) return;
  findShell = finder;
  patchRequests();
  Object.assign(XMLHttpRequest, { [INSTALLED]: true });
  // The page may have replaced `Response` with a class of its own.
  if (typeof arrayBuffer === "function") patchResponses();
};

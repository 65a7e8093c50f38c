// Answers `fetch` and XMLHttpRequest from the site's files, as a static host would.

import { typeOf } from "../contents.js";
import { findPath, outsideCopy, parse, site, storedUrl, withFolderSlash, withoutFragment } from "../site.js";
import { loadableUrl } from "../translate/resources.js";
import { wrapConstructor, wrapMethod, wrapProperty } from "../wrap.js";
import { lendBase } from "./base.js";

/** @type {Record<number, string>} */
const STATUS_TEXTS = {
  200: "OK",
  206: "Partial Content",
  404: "Not Found",
  405: "Method Not Allowed",
  416: "Range Not Satisfiable",
};

/**
 * @param {URL} asked
 * @param {string} method
 * @param {Headers} requestHeaders
 */
function answer(asked, method, requestHeaders) {
  method = method.toUpperCase();
  const found = findPath(asked);
  const { notFound, start } = site.settings;
  // A static host sends its page for missing addresses, but does not send an app in place of data.
  const path = found ?? (notFound === start ? undefined : notFound);
  let status = found === undefined ? 404 : /^(GET|HEAD)$/.test(method) ? 200 : 405;
  let body = path === undefined || status === 405 ? new Uint8Array() : site.files.read(path);
  const type = path === undefined ? "text/plain" : typeOf(path);
  const headers = new Headers({ "content-type": type, "accept-ranges": "bytes" });

  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(requestHeaders.get("range") ?? "") ?? [];
  if (status === 200 && (first || last) && !(last && +last < +first)) {
    const size = body.length;
    const from = first ? +first : Math.max(size - +last, 0);
    body = body.subarray(from, first && last ? +last + 1 : size);
    status = body.length ? 206 : 416;
    headers.set("content-range", `bytes ${body.length ? `${from}-${from + body.length - 1}` : "*"}/${size}`);
  }
  headers.set("content-length", `${body.length}`);
  const url = outsideCopy(asked)?.url ?? withoutFragment(withFolderSlash(asked));
  return {
    url,
    status,
    statusText: STATUS_TEXTS[status],
    headers,
    type,
    body: method === "HEAD" ? new Uint8Array() : body,
  };
}

/**
 * Gives a response the properties that only the network could give it. Its clones get them too.
 * @param {Response} response
 * @param {string} url
 * @param {boolean} redirected
 * @returns {Response}
 */
const asFetched = (response, url, redirected) =>
  Object.defineProperties(response, {
    url: { value: url },
    redirected: { value: redirected },
    type: { value: "basic" },
    clone: { value: () => asFetched(Response.prototype.clone.call(response), url, redirected) },
  });

function wrapFetch() {
  // In a worker, a relative address has no <base> to go by.
  wrapConstructor("Request", (construct, input, ...rest) =>
    construct(input instanceof Request ? input : (parse(input) ?? input), ...rest),
  );
  wrapMethod("", "fetch", async (native, _, input, options) => {
    // A request may come from another window, and so be of another class.
    const asked = storedUrl(input?.url ?? input);
    if (!asked) return native(input, options);
    const option = (/** @type {string} */ name) => options?.[name] ?? input[name];
    // A script may abort a request right after making it.
    await null;
    option("signal")?.throwIfAborted();
    const { body, url, ...rest } = answer(asked, option("method") ?? "GET", new Headers(option("headers")));
    return asFetched(new Response(body, rest), url, url !== withoutFragment(asked));
  });
  wrapMethod(
    "Navigator",
    "sendBeacon",
    (native, _, address, data) => !!storedUrl(address) || native(address, data),
  );
}

function wrapXhr() {
  /** @type {WeakMap<XMLHttpRequest, {headers: Headers, send: () => void, got?: ReturnType<typeof answer>}>} */
  const requests = new WeakMap();
  const XHR = "XMLHttpRequest";
  const answerTo = (/** @type {XMLHttpRequest} */ request) =>
    request.readyState >= request.HEADERS_RECEIVED ? requests.get(request)?.got : undefined;

  wrapMethod(XHR, "open", (native, request, method, address, ...rest) => {
    const url = storedUrl(address);
    requests.delete(request);
    if (!url) return native(method, address, ...rest);
    const headers = new Headers();
    // The answer depends on headers that the script sets after `open`. So `send` opens the request again,
    // at the address of the answer. A second `open` fires no event.
    const send = () => {
      const got = answer(url, `${method}`, headers);
      requests.set(request, { headers, send, got });
      native("GET", loadableUrl(got.body, got.type), ...rest);
    };
    requests.set(request, { headers, send });
    native("GET", "data:,", ...rest);
  });
  wrapMethod(XHR, "setRequestHeader", (native, request, name, value) => {
    requests.get(request)?.headers.append(name, value);
    native(name, value);
  });
  wrapMethod(XHR, "send", (native, request, body) => {
    requests.get(request)?.send();
    native(body);
  });
  wrapMethod(XHR, "getResponseHeader", (native, request, name) =>
    answerTo(request) ? answerTo(request)?.headers.get(name) : native(name),
  );
  wrapMethod(XHR, "getAllResponseHeaders", (native, request) => {
    const got = answerTo(request);
    return got ? [...got.headers].map(([name, value]) => `${name}: ${value}\r\n`).join("") : native();
  });
  wrapProperty(XHR, "status", (value, request) => answerTo(request)?.status ?? value);
  wrapProperty(XHR, "statusText", (value, request) => answerTo(request)?.statusText ?? value);
  wrapProperty(XHR, "response responseXML", (value, request) => {
    const got = globalThis.Document && value instanceof Document && answerTo(request);
    if (got) lendBase(Object.defineProperty(value, "URL", { value: got.url }), got.url);
    return value;
  });
  wrapProperty(XHR, "responseURL", (value, request) => answerTo(request)?.url ?? value);
}

export function watchRequests() {
  wrapFetch();
  wrapXhr();
}

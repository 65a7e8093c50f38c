// A host that compresses and caches as GitHub Pages does, behind a slow network, and logs each answer.

import { createHash } from "node:crypto";
import { createServer } from "node:http";
import { createSecureServer } from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { route, sitePath } from "../../tests/browser/support/host.mjs";
import { listen } from "../../tests/browser/support/loopback.mjs";
import { Network, now } from "./network.mjs";

/**
 * @import { Reply } from "../../tests/browser/support/host.mjs"
 * @import { Certificate } from "./certificate.mjs"
 *
 * @typedef {object} Deploy
 * @property {string} root
 * @property {string} [snippet] Goes at the end of each page's head.
 *
 * @typedef {object} Answer
 * @property {string} method
 * @property {string} path
 * @property {number} status
 * @property {boolean} isPage
 * @property {number} bytes How much of the body was sent.
 * @property {boolean} aborted
 * @property {string} purpose What the browser wanted it for.
 * @property {number} start
 * @property {number} end
 *
 * @typedef {{method?: string, url?: string, headers: import("node:http").IncomingHttpHeaders}} Request
 * @typedef {import("node:stream").Writable & {writeHead(status: number, headers: {}): unknown}} Response
 * @typedef {Awaited<ReturnType<typeof startHost>>} Host
 */

const DEFAULT_URGENCY = 3;

/** A page outside the site, which is neither throttled nor counted. */
export const LOBBY = "/-/lobby";

/**
 * @param {Deploy} deploy
 * @param {import("./network.mjs").Speed} speed
 * @param {Certificate} [certificate] With a certificate the host speaks HTTP/2, and otherwise
 *   HTTP/1.1.
 */
export async function startHost(deploy, { kbits, latency }, certificate) {
  const network = new Network(kbits);
  /**
   * Replies are cached, because compressing them again would take CPU time from the browser.
   * @type {Map<string, Promise<Reply>>}
   */
  const replies = new Map();

  /** @param {Request} request */
  async function replyTo(request) {
    const url = new URL(host.origin + request.url);
    const takesGzip = /\bgzip\b/.test(`${request.headers["accept-encoding"]}`);
    const key = `${takesGzip} ${url}`;
    const prepared = replies.get(key) ?? prepareReply(deploy, url, takesGzip);
    replies.set(key, prepared);
    const reply = await prepared;
    if (request.method === "HEAD") return { ...reply, body: Buffer.alloc(0) };
    if (reply.status !== 200 || request.headers["if-none-match"] !== reply.headers.etag) return reply;
    return { ...reply, status: 304, body: Buffer.alloc(0) };
  }

  /**
   * @param {Request} request
   * @param {Response} response
   */
  async function answer(request, response) {
    if (request.url === LOBBY) {
      response.writeHead(200, { "content-type": "text/html" });
      response.end('<link rel="icon" href="data:,"><p>Lobby');
      return;
    }
    const start = now();
    host.pending++;
    // The host learns of an abort half a round trip late, and the bytes that it has sent by then
    // take another half to arrive. So the transfer goes on for one round trip, and those bytes
    // count.
    let stopAt = Infinity;
    response.once("close", () => (stopAt = now() + latency));

    const [reply] = await Promise.all([replyTo(request), sleep(latency)]);
    const isOpen = () => stopAt === Infinity;
    if (isOpen()) response.writeHead(reply.status, reply.headers);
    let delivered = 0;
    const transfer = {
      ...priorityOf(request, Boolean(certificate)),
      body: reply.body,
      sent: 0,
      get stopAt() {
        return stopAt;
      },
      deliver(/** @type {Buffer} */ packet) {
        if (!isOpen() || packet.length === 0) return;
        response.write(packet);
        delivered += packet.length;
      },
    };
    await network.send(transfer);
    response.end();

    host.pending--;
    host.answers.push({
      method: request.method ?? "GET",
      path: request.url ?? "/",
      status: reply.status,
      isPage: reply.status === 200 && reply.headers["content-type"] === "text/html",
      bytes: transfer.sent,
      aborted: delivered < reply.body.length,
      purpose: `${request.headers["sec-purpose"] ?? request.headers["sec-fetch-dest"]}`,
      start,
      end: now(),
    });
  }

  /** @type {import("node:net").Server} */
  const server = certificate
    ? createSecureServer(certificate, answer)
    : createServer({ keepAliveTimeout: 0 }, answer);
  server.on("connection", (socket) => socket.unref()).unref();

  const host = {
    origin: `${certificate ? "https" : "http"}://127.0.0.1:${await listen(server)}`,
    /** @type {Answer[]} In the order in which they ended. */
    answers: [],
    /** The number of requests that are still being answered. */
    pending: 0,
    close: () => void server.close(),
  };
  return host;
}

/**
 * @param {Deploy} deploy
 * @param {URL} url
 * @param {boolean} takesGzip
 * @returns {Promise<Reply>}
 */
async function prepareReply({ root, snippet }, url, takesGzip) {
  const reply = route(root, "plain", url, sitePath(url, "/") ?? "");
  const { headers } = reply;
  if (snippet && headers["content-type"] === "text/html") {
    const page = reply.body.toString("latin1").replace(/(?=<\/head>)/i, () => snippet);
    reply.body = Buffer.from(page, "latin1");
  }
  const hash = createHash("sha256").update(reply.body).digest("hex").slice(0, 16);
  if (/text|json|xml/.test(headers["content-type"] ?? "")) {
    headers.vary = "Accept-Encoding";
  }
  if (headers.vary && takesGzip) {
    reply.body = await promisify(gzip)(reply.body);
    headers["content-encoding"] = "gzip";
  }
  if (reply.status === 200) {
    headers["cache-control"] = "max-age=600";
    headers.etag = headers["content-encoding"] ? `W/"${hash}"` : `"${hash}"`;
  }
  headers["content-length"] = `${reply.body.length}`;
  return reply;
}

/**
 * Over HTTP/2 the host heeds the Priority header. Connections of HTTP/1.1 share the network equally.
 * @param {Request} request
 * @param {boolean} isHttp2
 */
function priorityOf(request, isHttp2) {
  if (!isHttp2) return { urgency: DEFAULT_URGENCY, incremental: true };
  const header = `${request.headers.priority ?? ""}`;
  const urgency = Number(/\bu=(\d)/.exec(header)?.[1] ?? DEFAULT_URGENCY);
  return { urgency, incremental: /\bi\b/.test(header) };
}

// `sxhc verify URL` against a host on loopback that speaks HTTPS.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import http from "node:http";
import https from "node:https";
import { join } from "node:path";
import { after, test } from "node:test";
import { build, scratch, sxhc, writeSite } from "../browser/support/site.mjs";

const page = (link) =>
  `<!doctype html><html><head><meta charset=utf-8></head><body><a href=${link}>Next</a></body></html>`;
const { root } = await build(writeSite({ "a.html": page("b.html"), "b.html": page("a.html") }), "--all");

const folder = scratch();
const [KEY, CERTIFICATE] = ["key.pem", "certificate.pem"].map((name) => join(folder, name));
const REQUEST = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test
  -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE`.split(/\s+/);
execFileSync("openssl", [...REQUEST, "-keyout", KEY, "-out", CERTIFICATE], { stdio: "pipe" });

async function listen(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

const secure = https.createServer(
  { key: await readFile(KEY), cert: await readFile(CERTIFICATE) },
  async (request, response) => {
    const body = await readFile(join(root, request.url)).catch(() => null);
    const type = request.url.endsWith(".js") ? "text/javascript" : "text/html";
    response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
  },
);
const SECURE = `https://127.0.0.1:${await listen(secure)}`;
const plain = http.createServer((request, response) => {
  response.writeHead(301, { location: SECURE + request.url }).end();
});
const PLAIN = `http://127.0.0.1:${await listen(plain)}`;
after(() => [secure, plain].forEach((server) => server.close()));

function verify(url, certificates) {
  process.env.SSL_CERT_FILE = certificates;
  return sxhc("verify", url);
}

test("a site is checked over HTTPS", async () => {
  assert.match((await verify(`${SECURE}/a.html`, CERTIFICATE)).stdout, /Checked 2 converted pages\. No problems/);
});

test("a redirect from http to https is followed, and named", async () => {
  const { stdout, stderr } = await verify(`${PLAIN}/a.html`, CERTIFICATE);
  assert.match(stdout, /Checked 2 converted pages\. No problems/);
  assert.ok(stderr.includes(`redirects to ${SECURE}/a.html`), stderr);
});

test("a certificate that is not trusted is a problem", async () => {
  await assert.rejects(verify(`${SECURE}/a.html`, ""), { code: 1, stdout: /certificate/ });
});

test("a file without certificates is named", async () => {
  await assert.rejects(verify(`${SECURE}/a.html`, KEY), { code: 2, stderr: /key\.pem/ });
});

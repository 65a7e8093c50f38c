// A slow network between the host and the browser, shared by all answers.
//
// The network is simulated in the host, because DevTools' throttling misses a service worker's
// requests and cannot tell how much of an aborted answer was sent. The simulation leaves out
// headers, handshakes and slow start.

import { setTimeout as sleep } from "node:timers/promises";

/**
 * @typedef {{title: string, kbits: number, latency: number}} Speed Latency is a round trip, in ms.
 *
 * @typedef {object} Transfer
 * @property {Buffer} body
 * @property {number} sent Bytes of the body so far.
 * @property {number} urgency As in RFC 9218: the lowest goes first.
 * @property {boolean} incremental Whether it takes turns with others of its urgency.
 * @property {number} stopAt When the host hears that the browser has gone.
 * @property {(packet: Buffer) => void} deliver
 */

/** @type {Record<string, Speed>} */
export const SPEEDS = {
  slow: { title: "400 kbit/s, 400 ms", kbits: 400, latency: 400 },
  medium: { title: "1.6 Mbit/s, 150 ms", kbits: 1600, latency: 150 },
  fast: { title: "9 Mbit/s, 60 ms", kbits: 9000, latency: 60 },
  none: { title: "not throttled", kbits: Infinity, latency: 0 },
};

const PACKET_BYTES = 1460;

/** Milliseconds on a clock that the browser's `performance.timeOrigin` shares. */
export const now = () => performance.timeOrigin + performance.now();

export class Network {
  /** @type {{transfer: Transfer, done: () => void}[]} */
  #queue = [];
  #sending = false;

  /** @param {number} kbits */
  constructor(kbits) {
    this.kbits = kbits;
  }

  /**
   * Resolves when the body has arrived, or the host has stopped sending it.
   * @param {Transfer} transfer
   * @returns {Promise<void>}
   */
  send(transfer) {
    return new Promise((done) => {
      this.#queue.push({ transfer, done });
      if (!this.#sending) void this.#drain();
    });
  }

  async #drain() {
    this.#sending = true;
    // Each packet is scheduled from the previous packet's due time, and not from the current time,
    // so a late timer costs no bandwidth.
    let due = now();
    while (this.#queue.length > 0) {
      const entry = this.#mostUrgent();
      const { transfer } = entry;
      const end = due < transfer.stopAt ? transfer.sent + PACKET_BYTES : transfer.sent;
      const packet = transfer.body.subarray(transfer.sent, end);
      due += (packet.length * 8) / this.kbits;
      if (due > now()) await sleep(due - now());
      transfer.sent += packet.length;
      transfer.deliver(packet);

      const finished = packet.length === 0 || transfer.sent === transfer.body.length;
      if (finished || transfer.incremental) this.#queue.splice(this.#queue.indexOf(entry), 1);
      if (finished) entry.done();
      else if (transfer.incremental) this.#queue.push(entry);
    }
    this.#sending = false;
  }

  #mostUrgent() {
    let best = this.#queue[0];
    for (const entry of this.#queue) {
      if (entry.transfer.urgency < best.transfer.urgency) best = entry;
    }
    return best;
  }
}

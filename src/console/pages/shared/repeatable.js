// Sending a write again when its reply is lost, without its being done twice.

import { Refusal } from "./api.js";

const PAUSES_MS = [500, 2000, 5000];
/** No reply came, or a proxy gave one in the server's place. */
const UNANSWERED = [0, 502, 504];

/**
 * @template Result
 * @param {(headers: Record<string, string>) => Promise<Result>} send It must make the same request each time.
 * @returns {Promise<Result>}
 */
export async function repeatably(send) {
  const headers = {
    // `randomUUID` is missing on a page that is not served over TLS.
    "Repeatability-Request-ID": crypto.getRandomValues(new Uint32Array(4)).join("-"),
    "Repeatability-First-Sent": new Date().toUTCString(),
  };
  for (let tries = 0; ; tries++) {
    try {
      return await send(headers);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      // This device's clock is far from the server's. A first try that is rejected has done nothing.
      if (tries === 0 && error.status === 412) return send({});
      if (!UNANSWERED.includes(error.status) || tries === PAUSES_MS.length) throw error;
      await new Promise((resume) => setTimeout(resume, PAUSES_MS[tries]));
    }
  }
}

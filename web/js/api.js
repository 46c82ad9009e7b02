// The HTTP API. Addresses are relative, so that the dashboard also works behind a proxy's prefix.

/** @typedef {Record<string, string | number | null | undefined>} Query */

/**
 * @param {string} path under /api/v1
 * @param {Query} [query] empty values are left out
 */
export function apiUrl(path, query = {}) {
  const url = new URL(`api/v1${path}`, location.href);
  for (const [key, value] of Object.entries(query)) if (value || value === 0) url.searchParams.set(key, String(value));
  return url.href;
}

/** The server's reason for refusing a call, apart from the path of the field at fault. */
export class Refusal extends Error {
  /** @param {{error: string, field?: string}} reply */
  constructor({ error, field = '' }) {
    super(field && error.startsWith(`${field}: `) ? error.slice(field.length + 2) : error);
    this.field = field;
  }
}

/**
 * @param {string} url
 * @param {RequestInit} [init]
 * @returns {Promise<any>} or rejects with the server's own words
 */
async function call(url, init) {
  const response = await fetch(url, init).catch(() => { throw new Error('The simulator does not answer.'); });
  const reply = await response.json().catch(() => null);
  // The sign-in has gone, so the page starts again by asking for it.
  if (response.status === 401 && url !== apiUrl('/session')) location.reload();
  if (!response.ok) throw new Refusal(reply?.error ? reply : { error: `The simulator answered ${response.status}.` });
  return reply;
}

/**
 * @param {string} path
 * @param {Query} [query]
 */
export const get = (path, query) => call(apiUrl(path, query));

/**
 * @param {'POST' | 'PUT' | 'DELETE'} method
 * @param {string} path
 * @param {unknown} [body]
 */
export const send = (method, path, body) =>
  call(apiUrl(path), { method, body: JSON.stringify(body), headers: { 'Content-Type': 'application/json' } });

/**
 * Every item of a list.
 * @param {string} path
 * @param {Query} [query]
 * @param {number} [enough] no more pages are read once there are this many
 * @returns {Promise<any[]>}
 */
export async function list(path, query = {}, enough = Infinity) {
  const items = [];
  let after = null;
  do {
    /** @type {{items: any[], next: string | number | null}} */
    const page = await get(path, { ...query, after });
    items.push(...page.items);
    after = page.next;
  } while (after !== null && items.length < enough);
  return items;
}

/**
 * Wraps a read so that one runs at a time, with a pause between, and the last one starts after the last call. A failed
 * read is left at that: the banner tells of a lost server, and a new connection reads everything again.
 * @param {() => Promise<unknown>} read
 * @param {number} [pause] milliseconds
 */
export function coalesced(read, pause = 150) {
  let wanted = false, running = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    while (wanted) {
      wanted = false;
      await read().catch((error) => console.warn(error));
      await new Promise((resolve) => setTimeout(resolve, pause));
    }
    running = false;
  };
}

// Records from the journal, as the websocket would have told them.
import { get } from './api.js';
import { SECOND, instant } from './format.js';
import { isTelling } from './live.js';

/**
 * @param {any} item a message or an event
 * @returns {Entry}
 */
function toEntry(item) {
  const known = Object.fromEntries(Object.entries(item).filter(([, value]) => value !== null));
  const entry = { ...known, id: item.id, kind: item.kind, time: instant(item.time), findings: item.findings.length };
  return !item.direction ? entry : {
    ...entry, kind: item.direction, text: item.outcome ?? undefined, delay: (item.delay ?? 0) * SECOND,
    silent: /^(silence|no answer)/.test(item.outcome ?? ''),
  };
}

/**
 * Oldest first, each once.
 * @param {Entry[][]} lists
 */
export const merged = (...lists) =>
  [...new Map(lists.flat().map((entry) => [entry.id, entry])).values()].sort((a, b) => a.id - b.id);

/**
 * The latest messages that match, and the events between them.
 * @param {import('./api.js').Query} query the API's filters
 * @param {number} last at most this many of each
 * @returns {Promise<{entries: Entry[], from: number}>} every match from the id `from` on; 0 if there is none before
 */
export async function readRecords(query, last) {
  const ofMessages = query.type || query.message_identifier !== undefined;
  const pages = await Promise.all((ofMessages ? ['/messages'] : ['/messages', '/events'])
    .map((path) => get(path, { ...query, last })));
  const from = Math.max(...pages.map(({ items }) => (items.length < last ? 0 : items[0].id)));
  const entries = merged(...pages.map(({ items }) => items.map(toEntry)));
  return { entries: entries.filter((entry) => entry.id >= from && isTelling(entry)), from };
}

// What the simulator holds, kept fresh from the websocket. Views read it, and are told what has changed.
import { apiUrl, coalesced, list } from './api.js';
import { Network } from './network.js';

const KEPT_ENTRIES = 500;
const RETRY_MS = 1000;
/** The server speaks at least every two seconds, so this much silence is a dead connection. */
const SILENCE_MS = 15000;

/** @type {Gauges} */
const gauges = {
  mmes: [],
  air: { count: 0, newest: [] },
  traffic: [],
  rules: { edition: 0, staged: false, count: 0, hits: [] },
  handsets: { version: 0, count: 0 },
  judge: { version: 0, run: 0, suite: 0, driven: false, cbc: null },
  health: null,
};

export const live = {
  ...gauges,
  connection: /** @type {'connecting' | 'live' | 'lost'} */ ('connecting'),
  /** When the last message came, by the server's clock. */
  time: 0,
  /** Grows at each new connection, after which the server may be another one. */
  session: 0,
  tileUrl: /** @type {string | null} */ (null),
  network: new Network(),
  warnings: /** @type {Map<number, Warning>} */ (new Map()),
  entries: /** @type {Entry[]} */ ([]),
  ruleList: /** @type {Rule[]} */ ([]),
  handsetList: /** @type {Handset[]} */ ([]),
};

let resets = 0, heardAt = 0;

/** The server's time. It stands still while there is no connection. */
export const now = () => live.time + (live.connection === 'live' ? (performance.now() - heardAt) * 1000 : 0);

/** @type {Set<Topic>} */
let pending = new Set();
/** @type {(changed: Changed) => void} */
let draw = () => {};

/** @param {typeof draw} listener is called at most once a frame */
export function onChange(listener) {
  draw = listener;
  setInterval(() => announce('tick'), 1000);
}

/** @param {Topic} topic */
export function announce(topic) {
  if (!pending.size) {
    requestAnimationFrame(() => {
      const topics = pending;
      pending = new Set();
      draw((...asked) => topics.has('fresh') || asked.some((each) => topics.has(each)));
    });
  }
  pending.add(topic);
}

/**
 * @param {Rule} rule
 * @param {number} index its place in the list
 */
export const hitsOf = (rule, index) => live.rules.hits[index] ?? rule.hits ?? 0;

/**
 * @param {Rule} rule
 * @param {number} index
 */
export const isUsedUp = (rule, index) => hitsOf(rule, index) >= (rule.times ?? Infinity);

/** Whether a test case is in control of the rules. */
export const rulesAreLocked = () => live.rules.staged || live.judge.driven;

export const readRules = coalesced(async () => {
  live.ruleList = await list('/rules');
  announce('ruleList');
});

const readHandsets = coalesced(async () => {
  live.handsetList = await list('/handsets');
  announce('handsetList');
});

/**
 * The Test CBC associates anew for each request, which would fill the chart.
 * @param {Entry} entry
 */
export const isTelling = ({ ours, kind }) => !ours || !kind.startsWith('association');

/** @param {Feed} feed */
function takeRecords({ records = [], skipped, type }) {
  const newest = live.entries[live.entries.length - 1]?.id ?? 0;
  /** @type {Entry[]} */
  const fresh = records.filter(({ id }) => id > newest)
    .map((record) => ({ ...record, mme: live.mmes[record.mme ?? -1]?.name }));
  if (!fresh.length) return;
  const telling = fresh.filter(isTelling);
  if (telling.length && type === 'changes' && fresh.length === records.length) telling[0].skipped = skipped;
  live.entries = live.entries.concat(telling).slice(-KEPT_ENTRIES);
  announce('records');
}

/** @param {Feed} feed */
function take(feed) {
  const fresh = feed.type === 'snapshot' || feed.resets !== resets;
  const { rules, handsets } = live;
  resets = feed.resets;
  live.time = feed.time;
  heardAt = performance.now();
  if (fresh) {
    live.entries = [];
    announce('fresh');
  }
  for (const name of /** @type {(keyof Gauges)[]} */ (Object.keys(gauges))) {
    if (!feed[name]) continue;
    Object.assign(live, { [name]: feed[name] });
    announce(name);
  }
  for (const warning of feed.warnings ?? []) live.warnings.set(warning.id, warning);
  for (const id of live.warnings.keys()) if (!live.air.newest.some((each) => each.id === id)) live.warnings.delete(id);
  if (feed.layout) {
    live.network.applyLayout(feed.layout);
    announce('layout');
  }
  if (feed.states) {
    live.network.applyStates(feed.states);
    announce('states');
  }
  takeRecords(feed);
  if (fresh || rules.edition !== live.rules.edition || rules.staged !== live.rules.staged) readRules();
  if (fresh || handsets.version !== live.handsets.version) readHandsets();
}

/** @param {'live' | 'lost'} connection */
function setConnection(connection) {
  if (live.connection === connection) return;
  live.connection = connection;
  if (connection === 'live') live.session++;
  announce('connection');
}

/** Resolves when the connection has ended. */
function listen() {
  return new Promise((resolve) => {
    const socket = new WebSocket(apiUrl('/ws').replace(/^http/, 'ws'));
    let watchdog = setTimeout(end, SILENCE_MS);
    function end() {
      clearTimeout(watchdog);
      socket.onmessage = null;
      socket.close();
      resolve(undefined);
    }
    socket.onclose = end;
    socket.onmessage = ({ data }) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(end, SILENCE_MS);
      setConnection('live');
      take(JSON.parse(data));
    };
  });
}

/**
 * Connects, and connects again whenever the connection is lost.
 * @param {() => Promise<unknown>} admit resolves once the server will let this browser in
 */
export async function stayConnected(admit) {
  for (;;) {
    await admit().then(listen, () => {});
    setConnection('lost');
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

// Records as a sequence chart: CBCs on the left, MMEs on the right, and time running down.
import { h, patch, rem } from './dom.js';
import { SECOND, cause, clock, count, countdown, duration, messageType, number, reference } from './format.js';
import { live, now } from './live.js';
import { SEVERITY_TONES, openFindings, openMessage } from './message-detail.js';
import { allPeers, radioOfMme } from './radios.js';
import { button, chip } from './widgets.js';

/** A longer pause between two records is drawn as a break. */
const LONG_PAUSE = 5 * SECOND;
/** An answer that takes longer is shown as a late one. */
const LATE = SECOND / 4;
/** With more CBCs or MMEs than this, the rest share the last lane. */
const MOST_LANES = 6;
const OUR_CBC = 'Test CBC';

/** @typedef {{names: string[], x: (name: string) => number}} Lanes where x is a percentage of the track */
/** @typedef {{cbcs: Lanes, mmes: Lanes, gap: [number, number]}} Track */

/**
 * A CBC is known by its address, since each of its associations has another port.
 * @param {Entry} entry
 */
const cbcOf = ({ ours, peer }) => (ours ? OUR_CBC : peer?.replace(/:\d+$/, ''));

/**
 * @param {(string | undefined)[]} seen
 * @param {(index: number, total: number) => number} place
 * @returns {Lanes}
 */
function lanes(seen, place) {
  let names = [...new Set(seen)].flatMap((name) => name ?? []);
  if (names.length > MOST_LANES) names = [...names.slice(0, MOST_LANES - 1), `${names.length - MOST_LANES + 1} more`];
  return { names, x: (name) => place(names.includes(name) ? names.indexOf(name) : names.length - 1, names.length) };
}

/**
 * @param {Entry[]} entries
 * @param {string[]} mmeNames
 * @returns {Track}
 */
function layTrack(entries, mmeNames) {
  const peers = entries.map(cbcOf).filter(Boolean).sort();
  const busy = new Set(entries.map((entry) => entry.mme));
  const shown = mmeNames.filter((name) => mmeNames.length <= MOST_LANES || busy.has(name));
  const step = Math.min(12, 58 / (Math.min(new Set(peers).size, MOST_LANES) + Math.min(shown.length, MOST_LANES)));
  const cbcs = lanes(peers.length ? peers : ['CBC'], (index) => step * (index + 0.5));
  const mmes = lanes(shown.length ? shown : ['MME'], (index, total) => 100 - step * (total - index - 0.5));
  return { cbcs, mmes, gap: [cbcs.x(cbcs.names[cbcs.names.length - 1]), mmes.x(mmes.names[0])] };
}

/**
 * @param {number} left
 * @param {number} right
 */
const span = (left, right) => `left: ${left}%; width: ${right - left}%;`;

/** @param {Entry} entry */
const isAnswer = ({ type, request }) => Boolean(request && /response|error-indication/.test(type ?? ''));

/**
 * What the MME did about a request, or how an answer came.
 * @param {Entry} entry
 * @param {Entry | undefined} request the one that it answers
 * @param {boolean} waiting its answer has still to come
 */
function outcome(entry, request, waiting) {
  const { text, silent, delay, findings, severity, rule } = entry;
  const took = request && isAnswer(entry) ? entry.time - request.time : 0;
  const left = entry.time + (delay ?? 0) - now();
  const tone = silent || /^error|^tampered/.test(text ?? '') ? 'bad' : delay ? 'warn' : 'plain';
  return [
    findings ? chip(count(findings, 'finding'), SEVERITY_TONES[severity ?? 'warning']) : null,
    text && chip(text === 'silence' ? 'silence: no answer' : text.replace(/ \([a-z-]+\)/, ''), tone, text),
    waiting && left > 0 && h('span', 'muted', `${countdown(left)} to go`),
    entry.cause ? chip(`cause ${cause(entry.cause)}`, 'bad', cause(entry.cause)) : null,
    took > 0 && chip(`after ${duration(took)}`, took > LATE ? 'warn' : 'plain'),
    rule && entry.kind === 'in' && h('span', { class: 'rule', title: rule }, 'rule ', h('bdi', {}, rule)),
  ];
}

/**
 * @param {Entry} entry a PDU
 * @param {Track} track
 */
function arrow(entry, { cbcs, mmes, gap }) {
  const to = mmes.x(entry.mme ?? '');
  const shape = entry.kind === 'in' ? 'request' : isAnswer(entry) ? 'answer' : 'indication';
  const radio = radioOfMme(live.mmes.find(({ name }) => name === entry.mme));
  const cells = entry.cells === undefined ? '' : ` · ${count(entry.cells, radio.cell)}`;
  return [
    h('span', { class: `arrow ${shape}${entry.cause ? ' bad' : ''}`, style: span(cbcs.x(cbcOf(entry) ?? ''), to) }),
    h('span', { class: 'label', style: span(...gap) },
      h('b', {}, messageType(entry.type ?? '')), ` ${reference(entry)}${cells}`),
    entry.silent && h('span', { class: 'silence', style: `left: ${to}%;` }),
  ];
}

/**
 * For each entry, the MMEs that are holding back an answer just before and after it; and the requests that still wait.
 * @param {Entry[]} entries
 */
function findWaits(entries) {
  /** @type {Map<number, Entry>} */
  const open = new Map();
  const answered = new Set(entries.filter(isAnswer).map((entry) => entry.request));
  const holders = () => [...open.values()].map((request) => request.mme ?? '');
  const holding = entries.map((entry) => {
    for (const [id, request] of open) {
      if (!answered.has(id) && request.time + (request.delay ?? 0) < entry.time) open.delete(id);
    }
    const above = holders();
    if (entry.delay && !entry.silent) open.set(entry.id, entry);
    if (isAnswer(entry)) open.delete(entry.request ?? 0);
    return { above, below: holders() };
  });
  return { holding, waiting: open };
}

/**
 * @param {Entry[]} entries
 * @param {Track} track
 */
function rows(entries, track) {
  const byId = new Map(entries.map((entry) => [entry.id, entry]));
  const { holding, waiting } = findWaits(entries);
  const middle = (track.gap[0] + track.gap[1]) / 2;
  const aroundMiddle = `left: ${middle}%; max-width: ${2 * Math.min(middle, 100 - middle)}%;`;
  /**
   * @param {string[]} above the MMEs that hold an answer at the row's top
   * @param {string[]} below and at its bottom
   */
  const bars = (above, below) => [...new Set([...above, ...below])].map((mme) => h('span', {
    class: `holding${above.includes(mme) ? '' : ' begins'}${below.includes(mme) ? '' : ' ends'}`,
    style: `left: ${track.mmes.x(mme)}%;`,
  }));
  /**
   * @param {string} key
   * @param {string} text
   * @param {string[]} mmes
   */
  const pause = (key, text, mmes) => h('div', { key, class: 'row pause' }, h('span'),
    h('span', 'track', bars(mmes, mmes), h('span', { class: 'label', style: span(...track.gap) }, text)));

  return entries.map((entry, i) => {
    const since = i ? entry.time - entries[i - 1].time : 0;
    const time = h('time', {}, clock(entry.time, true));
    const { above, below } = holding[i];
    return [
      entry.skipped ? pause(`skip-${entry.id}`, `${number(entry.skipped)} more, too fast to draw`, above) : null,
      since > LONG_PAUSE && pause(`pause-${entry.id}`, `${duration(since)} later`, above),
      entry.type
        ? h('button', { key: entry.id, type: 'button', class: 'row pdu', onclick: () => openMessage(entry.id),
          title: `${entry.peer} ${entry.kind === 'in' ? '→' : '←'} ${entry.mme}` },
        time, h('span', 'track', bars(above, below), arrow(entry, track)),
        h('span', 'outcome', outcome(entry, byId.get(entry.request ?? 0), waiting.has(entry.id))))
        : h('div', { key: entry.id, class: `row happening ${entry.kind}` }, time,
          h('span', 'track', bars(above, below),
            h('span', { class: 'remark', title: entry.text, style: aroundMiddle },
              entry.mme && h('b', {}, `${entry.mme} `), entry.peer && `${entry.peer} `, entry.text ?? entry.kind)),
          entry.findings ? h('span', 'outcome', button(count(entry.findings, 'finding'),
            () => openFindings(entry.id), { class: 'link' })) : null),
    ];
  });
}

export class SequenceChart {
  heads = h('div', 'row heads');
  body = h('div', 'rows');
  root = h('div', 'sequence', this.heads, this.body);
  /** Whether it keeps the newest in sight, which it does until the user scrolls away. */
  following = true;

  constructor() {
    const { root } = this;
    root.onscroll = () => { this.following = root.scrollHeight - root.scrollTop - root.clientHeight < 2 * rem(); };
    new ResizeObserver(() => this.follow()).observe(root);
  }

  follow() {
    if (this.following) this.root.scrollTop = this.root.scrollHeight;
  }

  /** @param {() => void} change adds rows above, which must not move those that are in sight */
  keepingPlace(change) {
    const first = this.body.querySelector('.row:not(.pause)'), top = first?.getBoundingClientRect().top ?? 0;
    change();
    this.root.scrollTop += (first?.getBoundingClientRect().top ?? 0) - top;
  }

  /**
   * @param {Entry[]} entries oldest first
   * @param {Child} whenEmpty
   */
  show(entries, whenEmpty) {
    const track = layTrack(entries, live.mmes.map(({ name }) => name));
    const all = [track.cbcs, track.mmes].flatMap(({ names, x }) => names.map((name) => ({ name, left: x(name) })));
    const width = 2 * all[0].left;
    this.heads.hidden = !entries.length;
    patch(this.heads, h('span', {}, 'Time'), h('span', 'track', all.map(({ name, left }) =>
      h('span', { class: 'lane', title: name, style: span(left - width / 2, left + width / 2) }, name)),
    h('span', { class: 'label', style: span(...track.gap) }, `← CBCs · ${allPeers(live.mmes)} →`)),
    h('span', {}, 'Outcome'));
    this.body.style.setProperty('--lifelines', all.map(({ left }) =>
      `linear-gradient(var(--line), var(--line)) ${left}% 0 / 1px 100% no-repeat`).join(', '));
    patch(this.body, entries.length ? rows(entries, track) : whenEmpty);
    this.follow();
  }
}

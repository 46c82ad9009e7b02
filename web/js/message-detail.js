// One message: its findings, its text, its IEs as a tree, and its octets.
import { get } from './api.js';
import { openCell } from './cell-detail.js';
import { h } from './dom.js';
import { drawer } from './drawer.js';
import { cause, clock, count, etwsType, hex, instant, messageType, number, position } from './format.js';
import { NamedCell, isDummy, readPlaces } from './ie-places.js';
import { live } from './live.js';
import { warningSummary } from './warnings.js';
import { attempt, button, chip, facts, toast } from './widgets.js';

/** Long lists and long PDUs are shown this much at a time. */
const ITEMS_AT_ONCE = 100, LINES_AT_ONCE = 64;
const OCTETS_A_LINE = 16;
const SHORT_TEXT = 40;

/** @type {Record<string, string>} */
export const SEVERITY_TONES = { error: 'bad', warning: 'warn', info: 'info' };

/** @type {Record<string, (value: number) => string>} */
const NUMBER_FORMS = {
  cause,
  'message-identifier': (value) => `${value} (${hex(value)})`,
  'serial-number': (value) => `${value} (${hex(value)})`,
  'data-coding-scheme': (value) => hex(value, 2),
  'repetition-period': (value) => `${value} s`,
};

/** @type {Record<string, string>} */
const FLAG_MEANINGS = {
  'rat-selector-5gs': 'present: for gNBs',
  'test-flag-5gs': 'present: an IWF answers, and broadcasts nothing',
};

/**
 * The first few of many, and a button for the next few.
 * @param {number} total
 * @param {number} step
 * @param {(index: number) => Node} make
 * @param {number} [from]
 * @returns {Node[]}
 */
function inPortions(total, step, make, from = 0) {
  const to = Math.min(total, from + step);
  const nodes = Array.from({ length: to - from }, (_, i) => make(from + i));
  const more = button(`Show more (${number(total - to)} left)`,
    () => more.replaceWith(...inPortions(total, step, make, to)), { class: 'link' });
  return to < total ? [...nodes, more] : nodes;
}

/** @param {unknown} value */
const isPlain = (value) => value === null || typeof value !== 'object' || value instanceof NamedCell;

/**
 * It is looked for only now, since a list may have thousands.
 * @param {string} name
 */
function followCell(name) {
  const cell = live.network.find(name);
  if (cell < 0) toast(`The network has no cell ${name}.`, 'warn');
  else openCell(cell);
}

/**
 * @param {unknown} value a plain one
 * @returns {Child}
 */
function plainValue(value) {
  if (!(value instanceof NamedCell)) return String(value);
  const name = value.radio.prefix + value.text;
  return button(name, () => followCell(name), { class: 'link', title: 'Open the cell' });
}

/**
 * @param {string} name
 * @param {unknown} value
 * @param {Node | null} [aside]
 * @returns {Node}
 */
function branch(name, value, aside = null) {
  const label = name && h('span', 'name', name);
  /** @param {Child} text */
  const leaf = (text) => h('div', 'leaf', label, h('code', {}, text), aside);
  if (typeof value === 'string' && value.length > SHORT_TEXT && /^[\da-f]+$/.test(value)) {
    return h('details', {}, h('summary', {}, label, h('span', 'muted', count(value.length / 2, 'octet')), aside),
      h('code', 'long', value));
  }
  if (typeof value === 'number') return leaf((NUMBER_FORMS[name] ?? String)(value));
  if (isPlain(value)) return leaf(value === null || value === true ? 'present' : plainValue(value));

  const isList = Array.isArray(value), members = Object.entries(/** @type {object} */ (value));
  if (!name && !isList && members.every(([, member]) => isPlain(member))) {
    return leaf(members.map(([key, member], i) => [i > 0 && ', ', `${key} `, plainValue(member)]));
  }
  return h('details', { open: members.length <= 8 },
    h('summary', {}, label, isList && h('span', 'muted', count(members.length, 'item')), aside),
    inPortions(members.length, ITEMS_AT_ONCE, (i) => branch(isList ? '' : members[i][0], members[i][1])));
}

/**
 * What an IE's value means, where the PDU has only a number or octets for it.
 * @param {Ie} ie
 * @param {Warning | null} warning
 */
function meaning(ie, warning) {
  const [name, , value] = ie;
  if (value === true && FLAG_MEANINGS[name]) return FLAG_MEANINGS[name];
  if (name === 'warning-type' && warning?.etws) return { type: etwsType(warning.etws), octets: hex(Number(value)) };
  if (name !== 'warning-area-coordinates' || !warning?.geometry) return readPlaces(ie);
  const { wait, shapes } = warning.geometry;
  return Object.fromEntries([
    ...shapes.map((shape, i) => [`${shape.type} ${i + 1}`, shape.type === 'circle'
      ? `${position(shape)}, ${number(Math.round(shape.radius))} m` : shape.points.map(position)]),
    ...(wait === null ? [] : [['wait', `${wait} s`]]), ['octets', value],
  ]);
}

/**
 * @param {NonNullable<FullMessage['pdu']>} pdu
 * @param {Warning | null} warning
 */
function ieTree({ ies = [], extensions = [] }, warning) {
  const all = [...ies, ...extensions];
  return h('div', 'tree', inPortions(all.length, ITEMS_AT_ONCE, (i) => {
    const [name, criticality] = all[i];
    return branch(typeof name === 'number' ? `unknown IE ${name}` : name,
      isDummy(all[i], all) ? 'a dummy, all zeros' : meaning(all[i], warning),
      h('span', { class: 'criticality', title: 'Criticality' }, i < ies.length ? '' : 'extension, ', criticality));
  }));
}

/** @param {string} digits */
function hexDump(digits) {
  const width = 2 * OCTETS_A_LINE;
  return h('div', 'hex', inPortions(Math.ceil(digits.length / width), LINES_AT_ONCE, (line) =>
    h('div', { 'data-offset': (line * OCTETS_A_LINE).toString(16).padStart(4, '0') },
      digits.slice(line * width, (line + 1) * width).replace(/..(?!$)/g, '$& '))));
}

/** @param {Finding} finding */
export function findingCard({ code, severity, text, clause, message }) {
  const tone = SEVERITY_TONES[severity];
  return h('div', `finding ${tone}`,
    h('p', 'spread', h('span', {}, chip(severity, tone), ' ', h('code', {}, code)),
      h('span', 'muted', clause, message ? [' ', messageLink(message)] : null)),
    h('p', {}, text));
}

/** @param {number} id */
export const messageLink = (id) =>
  button(`#${id}`, () => openMessage(id), { class: 'link', title: 'Open the message' });

/** @param {Pick<FullMessage, 'pdu' | 'warning' | 'findings' | 'size' | 'hex'>} message */
export const pduDetails = ({ pdu, warning, findings, size, hex: octets }) => [
  findings.length > 0 && [h('h3', 'section', 'Findings'), findings.map(findingCard)],
  (warning?.coding || warning?.trigger || warning?.etws) && [h('h3', 'section', 'As a handset reads it'),
    h('article', 'warning', warningSummary(warning),
      warning.coding && h('p', 'muted', `${count(warning.pages, 'page')}, ${warning.coding}`))],
  h('h3', 'section', 'Information elements'),
  pdu ? ieTree(pdu, warning) : h('p', 'muted', 'The PDU cannot be decoded.'),
  h('h3', 'section', count(size, 'octet')), hexDump(octets),
];

/** @param {FullMessage} message */
function details(message) {
  const { direction, mme } = message;
  const cbc = `${message.ours ? 'Test CBC ' : ''}${message.peer}`;
  return h('div', 'detail',
    facts({
      Time: clock(instant(message.time), true),
      From: direction === 'in' ? cbc : mme,
      To: direction === 'in' ? mme : cbc,
      Outcome: message.outcome,
      Rule: message.rule && h('bdi', {}, message.rule),
      Follows: message.request && messageLink(message.request),
      SCTP: `${message.transport}, stream ${message.stream}, PPID ${message.ppid}`,
    }),
    pduDetails(message));
}

/** @param {number} id of a record that is not a message */
export function openFindings(id) {
  const { session } = live;
  attempt(get('/findings', { message: id }).then(({ items }) => drawer.open('Findings on the association', {
    root: h('div', 'detail', items.map(findingCard)),
    update: () => live.session === session || drawer.close(),
  })));
}

/** @param {number} id */
export function openMessage(id) {
  const { session } = live;
  attempt(get(`/messages/${id}`).then((message) => drawer.open(`${messageType(message.type)} #${id}`, {
    root: details(message),
    update: () => live.session === session || drawer.close(),
  })));
}

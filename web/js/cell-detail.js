// One cell: what it is sending, and the controls that fail and restart it.
import { coalesced, get } from './api.js';
import { h, patch } from './dom.js';
import { drawer } from './drawer.js';
import { hex, instant, reference } from './format.js';
import { addHandset } from './handset-store.js';
import { fire } from './interference.js';
import { live } from './live.js';
import { STATE_NAMES } from './network.js';
import { LTE, NR, radiosOf } from './radios.js';
import { readWarning, stopButton, timingText, warningSummary } from './warnings.js';
import { attempt, button, chip, facts } from './widgets.js';

/** @type {Record<string, string>} */
const TONES = { broadcasting: 'air', failed: 'bad' };

/** @param {number} cell */
export function describeCell(cell) {
  const { network } = live, state = STATE_NAMES[network.states[cell]];
  const { node, tac } = network.radio(cell);
  return `${network.ecgi(cell)}, ${node} ${network.enb(cell)}, ${tac} ${network.tac(cell)}: ${state}`;
}

/**
 * What a name starts with in a call. Where there is no MME, one with no prefix would be NR's.
 * @param {import('./radios.js').Radio} radio
 */
const prefixInCalls = (radio) => (radiosOf(live.mmes).includes(LTE) ? radio.prefix : `${radio.key}:`);

/**
 * @param {Broadcast} broadcast
 * @param {Warning | undefined} warning
 */
const broadcastCard = (broadcast, warning) =>
  h('article', 'warning', warning ? warningSummary(warning) : h('h3', {}, reference(broadcast)),
    h('footer', {}, h('p', {}, timingText(broadcast, broadcast.next ? instant(broadcast.next) : undefined)),
      warning && stopButton(warning)));

/**
 * @param {string} what
 * @param {Record<string, unknown>} selection
 */
const breakers = (what, selection) => [
  button(`Fail ${what}`, () => fire(`Fail ${what}`, { event: 'cell-failure', ...selection }), { class: 'danger' }),
  button(`Restart ${what}`, () => fire(`Restart ${what}`, { event: 'cell-restart', ...selection })),
];

/** @param {Cell} cell */
const identityOf = ({ ecgi }) => Number(ecgi.split('-').pop());

/**
 * @param {Cell} cell
 * @param {import('./radios.js').Radio} radio
 * @param {(id: number) => string} nameOf gives the name of a place in the cell's PLMN and on its radio
 * @param {Map<number, Warning | undefined>} warnings by their ids
 */
const details = (cell, radio, nameOf, warnings) => [
  cell.stand_in && h('p', 'banner info', 'This is a stand-in. A write named its ',
    cell.eais.length ? 'emergency area' : radio.area, ', which had no cell, so this one was made up.'),
  facts({
    State: chip(cell.state, TONES[cell.state]),
    Radio: live.network.nrCount > 0 && radio.name,
    Name: cell.name && h('bdi', {}, cell.name),
    Identity: hex(identityOf(cell), radio.bits / 4),
    [radio.node]: radio === NR ? `${cell.enb} (${cell.enb_kind} id)` : cell.enb,
    [radio === NR ? radio.area : radio.tac]: cell.tac,
    'Emergency areas': cell.eais.join(', '),
    Position: cell.lat !== null && `${cell.lat.toFixed(5)}, ${cell.lon?.toFixed(5)}`,
  }),
  h('div', 'actions pairs', breakers('cell', { cells: [nameOf(identityOf(cell))] }),
    breakers(radio.node, { [radio.nodes]: [nameOf(cell.enb)] })),
  h('div', 'actions pairs', breakers(radio.area, { tacs: [nameOf(cell.tac)] })),
  h('p', 'muted', 'Each drops the warnings there, and sends the CBCs an indication.'),
  h('div', 'actions', button('Place a handset here', () => attempt(addHandset({ cell: nameOf(identityOf(cell)) })
    .then(() => { location.hash = 'handsets'; })))),
  h('h3', 'section', 'Sending'),
  cell.broadcasts.map((each) => broadcastCard(each, warnings.get(each.warning))),
  !cell.broadcasts.length && h('p', 'muted', 'Nothing.'),
];

/** @param {number} index */
export function openCell(index) {
  const { network } = live, ecgi = network.ecgi(index), radio = network.radio(index);
  const plmn = network.plmn(index), identity = network.identities[index];
  /** @param {number} id */
  const nameOf = (id) => `${prefixInCalls(radio)}${plmn}-${id}`;
  const root = h('div', 'detail');
  /** @type {Map<number, Warning | undefined>} */
  const warnings = new Map();
  const read = coalesced(async () => {
    /** @type {Cell} */
    const cell = await get(`/cells/${nameOf(identity)}`);
    for (const { warning: id } of cell.broadcasts) if (!warnings.has(id)) warnings.set(id, await readWarning(id));
    patch(root, details(cell, radio, nameOf, warnings));
  });
  drawer.open(`${radio === NR ? 'NR cell' : 'Cell'} ${ecgi}`, {
    root,
    update(changed) {
      if (changed('fresh')) warnings.clear();
      if (changed('layout') && network.find(ecgi) < 0) drawer.close();
      else if (live.connection === 'live' && changed('states', 'air', 'tick')) read();
    },
  });
  read();
}

// What the search box means: a cell, an eNB or a gNB, a tracking area, a radio, or part of a cell's name.
import { list } from './api.js';
import { LTE, NR } from './radios.js';

/** A search by name shows about this many cells at most. */
const MOST_NAMED = 5000;

/** A radio before or after the kind, then a PLMN and a number. */
const NUMBERED = /^(?:(nr|5gs|lte)[:\s]*)?(tac?|[eg]nb|cell)?\s*(?:(nr|lte):)?(?:(\d{3}-\d{2,3})-)?(\d+|0x[\da-f]+)?$/;

/** @type {Record<string, import('./radios.js').Radio | undefined>} */
const RADIO_WORDS = { nr: NR, '5gs': NR, gnb: NR, lte: LTE, enb: LTE };

/** @typedef {import('./network.js').Network} Network */

/**
 * @param {Network} network
 * @param {Cell[]} cells
 * @returns {(cell: number) => boolean}
 */
function isAmong(network, cells) {
  const ecgis = new Set(cells.map(({ ecgi }) => ecgi));
  const identities = new Set(cells.map(({ ecgi }) => Number(ecgi.split('-').pop())));
  return (cell) => identities.has(network.identities[cell]) && ecgis.has(network.ecgi(cell));
}

/**
 * A number with no radio is looked for on both.
 * @param {Network} network
 * @param {string} text
 * @returns {(cell: number) => boolean}
 */
function hasNumber(network, text) {
  const [, before, kind = 'cell', after, plmn, digits] = NUMBERED.exec(text.toLowerCase()) ?? [];
  const radio = RADIO_WORDS[kind] ?? RADIO_WORDS[before ?? after], wanted = Number(digits);
  if (!digits) return (cell) => Boolean(before) && !plmn && network.radio(cell) === radio;
  /** @type {(cell: number) => number} */
  const numberOf = kind === 'cell' ? (cell) => network.identities[cell]
    : kind.endsWith('nb') ? (cell) => network.enb(cell) : (cell) => network.tac(cell);
  return (cell) => numberOf(cell) === wanted && (!radio || network.radio(cell) === radio) &&
    (!plmn || network.plmn(cell) === plmn);
}

/**
 * The cells with that number or that very name; if the number finds none, those whose name has the text in it.
 * @param {Network} network
 * @param {string} text
 * @param {boolean} hasNames
 * @returns {Promise<{found: Uint32Array, exact: Uint32Array, partial: boolean}>} partial if there may be more
 */
export async function findCells(network, text, hasNames) {
  if (!text) return { found: network.order, exact: network.order, partial: false };
  /** @type {Cell[]} */
  const named = hasNames ? await list('/cells', { name: text }, MOST_NAMED) : [];
  const numbered = hasNumber(network, text);
  const called = isAmong(network, named.filter(({ name }) => name?.toLowerCase() === text.toLowerCase()));
  const exact = network.order.filter((cell) => numbered(cell) || called(cell));
  if (exact.some(numbered)) return { found: exact, exact, partial: false };
  return { found: network.order.filter(isAmong(network, named)), exact, partial: named.length >= MOST_NAMED };
}

/**
 * The search that finds this cell's tracking area.
 * @param {Network} network
 * @param {number} cell
 */
export function areaSearch(network, cell) {
  const radio = network.nrCount ? `${network.radio(cell).key}:` : '';
  return `tac ${radio}${network.plmns.length > 1 ? `${network.plmn(cell)}-` : ''}${network.tac(cell)}`;
}

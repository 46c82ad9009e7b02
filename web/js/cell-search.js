// What the search box means: a cell, an eNB, a tracking area, or part of a cell's name.
import { list } from './api.js';

/** A search by name shows about this many cells at most. */
const MOST_NAMED = 5000;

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
 * @param {Network} network
 * @param {string} text
 * @returns {(cell: number) => boolean}
 */
function hasNumber(network, text) {
  const parts = /^(tac?|enb|cell)?\s*(?:(\d{3}-\d{2,3})-)?(\d+|0x[\da-f]+)$/.exec(text.toLowerCase());
  if (!parts) return () => false;
  const [, kind = 'cell', plmn, digits] = parts, wanted = Number(digits);
  /** @type {(cell: number) => number} */
  const numberOf = kind === 'cell' ? (cell) => network.identities[cell]
    : kind === 'enb' ? (cell) => network.enb(cell) : (cell) => network.tac(cell);
  return (cell) => numberOf(cell) === wanted && (!plmn || network.plmn(cell) === plmn);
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
export const areaSearch = (network, cell) =>
  `tac ${network.plmns.length > 1 ? `${network.plmn(cell)}-` : ''}${network.tac(cell)}`;

// What the IEs that name places mean. Inside a PDU a name has no prefix, and its IE tells the radio.
import { LTE, NR } from './radios.js';

/** A cell in an IE's value. */
export class NamedCell {
  /**
   * @param {string} text as the PDU has it
   * @param {import('./radios.js').Radio} radio
   */
  constructor(text, radio) {
    this.text = text;
    this.radio = radio;
  }
}

/** As JSON: a list of one place, and an eNB. */
const DUMMIES = ['["000-000-0"]', '{"plmn":"000-000","id":{"macro":0}}'];
const DUMMY_IES = ['restarted-cell-list', 'failed-cell-list', 'global-enb-id', 'list-of-tais-restart'];
const NR_CELL_LISTS = ['restarted-cell-list-nr', 'failed-cell-list-nr'];
const CELL_LISTS = ['restarted-cell-list', 'failed-cell-list', ...NR_CELL_LISTS];

/**
 * Whether it is one of LTE's mandatory IEs, which an IWF fills with zeros (TS 29.168 4.3.4.2.7, 4.3.4.2.8).
 * @param {Ie} ie
 * @param {Ie[]} all those of its PDU
 */
export const isDummy = ([name, , value], all) => DUMMY_IES.includes(String(name)) &&
  all.some(([other]) => NR_CELL_LISTS.includes(String(other))) && DUMMIES.includes(JSON.stringify(value));

/**
 * A gNB's id as one line, if the value is one.
 * @param {any} value
 */
function gnbText(value) {
  const { plmn, id } = value.gnb ?? value;
  return id?.gnb && `gNB ${plmn}-${id.gnb.value}, ${id.gnb.bits}-bit id`;
}

/**
 * @param {unknown} value
 * @param {string} key that it stands under
 * @param {import('./radios.js').Radio} radio of the cells in it, unless a key says otherwise
 * @returns {unknown}
 */
function withPlaces(value, key, radio) {
  if (typeof value === 'string') return /^(nr_)?cells?$/.test(key) ? new NamedCell(value, radio) : value;
  if (Array.isArray(value)) return value.map((item) => withPlaces(item, key, radio));
  if (value === null || typeof value !== 'object') return value;
  // A list by emergency area holds E-UTRA cells, even in a 5GS IE.
  return gnbText(value) ?? Object.fromEntries(Object.entries(value).map(([name, member]) =>
    [name, withPlaces(member, name, name === 'nr_cells' ? NR : name === 'eais' ? LTE : radio)]));
}

/**
 * The IE's value, with a NamedCell for each cell and a line for each gNB.
 * @param {Ie} ie
 */
export function readPlaces([id, , value]) {
  const name = String(id), nr = NR_CELL_LISTS.includes(name) || /^broadcast-.*-5gs$/.test(name);
  return withPlaces(value, CELL_LISTS.includes(name) ? 'cells' : '', nr ? NR : LTE);
}

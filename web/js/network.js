// Every cell and its state, in typed arrays by the server's own index (docs/websocket.md).
// An NR identity has 36 bits, so nothing here uses JavaScript's bit operators, which cut to 32.
import { LTE, NR } from './radios.js';

export const IDLE = 0, ON_AIR = 1, SEVERAL = 2, FAILED = 3;
export const STATE_NAMES = ['idle', 'on air', 'several warnings', 'failed'];
const STATE_LETTERS = 'ibmf';
const TACS = 2 ** 24;
/** Above every PLMN's index and TAC. */
const NR_AREAS = 2 ** 48;

/**
 * @template {Uint8Array | Float64Array} Column
 * @param {Column} fresh
 * @param {Column} old
 */
function carryOver(fresh, old) {
  fresh.set(old.subarray(0, fresh.length));
  return fresh;
}

export class Network {
  count = 0;
  nrCount = 0;
  /** Grows when cells come, go or move. */
  edition = 0;
  /** @type {string[]} */
  plmns = [];
  identities = new Float64Array();
  /** The radio above the PLMN's index above the TAC. */
  areas = new Float64Array();
  /** How many of the identity's low bits are the cell's own. */
  localBits = new Uint8Array();
  states = new Uint8Array();
  /** Every index, by radio, tracking area and then identity. */
  order = new Uint32Array();
  /** Cells by state. */
  totals = [0, 0, 0, 0];

  /** @param {Layout} layout */
  applyLayout({ count, from, runs }) {
    this.count = count;
    this.identities = carryOver(new Float64Array(count), this.identities);
    this.areas = carryOver(new Float64Array(count), this.areas);
    this.localBits = carryOver(new Uint8Array(count), this.localBits);
    this.states = carryOver(new Uint8Array(count), this.states);

    let index = from, first = 0, cells = 0, enbs = 0, tac = 0, enbBits = 0, plmn = '', radio = '', step = 0;
    for (const run of runs) {
      [step, cells = cells, enbs = enbs, tac = tac, enbBits = enbBits, plmn = plmn, radio = radio] = run;
      first += step;
      if (!this.plmns.includes(plmn)) this.plmns.push(plmn);
      const nr = radio === NR.key, localBits = (nr ? NR : LTE).bits - enbBits, stride = 2 ** localBits;
      this.areas.fill((nr ? NR_AREAS : 0) + this.plmns.indexOf(plmn) * TACS + tac, index, index + cells * enbs);
      this.localBits.fill(localBits, index, index + cells * enbs);
      for (let enb = 0; enb < enbs; enb++) {
        for (let cell = 0; cell < cells; cell++) this.identities[index++] = first + enb * stride + cell;
      }
    }
    const { areas, identities } = this;
    this.order = Uint32Array.from(Array.from(areas.keys())
      .sort((a, b) => areas[a] - areas[b] || identities[a] - identities[b]));
    this.nrCount = areas.reduce((sum, area) => sum + Number(area >= NR_AREAS), 0);
    this.edition++;
  }

  /** @param {[number, string][]} stretches */
  applyStates(stretches) {
    for (const [from, code] of stretches) {
      let index = from;
      for (const [, letter, length] of code.matchAll(/([a-z])(\d*)/g)) {
        const end = index + Number(length || 1);
        this.states.fill(STATE_LETTERS.indexOf(letter), index, end);
        index = end;
      }
    }
    this.totals = this.tally(this.order);
  }

  /**
   * How many of these cells are in each state.
   * @param {Uint32Array} cells
   */
  tally(cells) {
    const totals = [0, 0, 0, 0];
    for (let i = 0; i < cells.length; i++) totals[this.states[cells[i]]]++;
    return totals;
  }

  /** @param {number} cell */
  radio(cell) { return this.areas[cell] >= NR_AREAS ? NR : LTE; }

  /**
   * How many of these cells are NR's.
   * @param {Uint32Array} cells
   */
  countNr(cells) {
    let nr = 0;
    for (let i = 0; i < cells.length; i++) if (this.areas[cells[i]] >= NR_AREAS) nr++;
    return nr;
  }

  hasBothRadios() { return this.nrCount > 0 && this.nrCount < this.count; }

  /** @param {number} cell */
  plmn(cell) { return this.plmns[Math.floor(this.areas[cell] % NR_AREAS / TACS)]; }

  /** @param {number} cell */
  tac(cell) { return this.areas[cell] % TACS; }

  /**
   * The id of its eNB or gNB.
   * @param {number} cell
   */
  enb(cell) { return Math.floor(this.identities[cell] / 2 ** this.localBits[cell]); }

  /** @param {number} cell */
  localId(cell) { return this.identities[cell] % 2 ** this.localBits[cell]; }

  /** @param {number} cell */
  ecgi(cell) { return `${this.radio(cell).prefix}${this.plmn(cell)}-${this.identities[cell]}`; }

  /**
   * The cell's index, or -1.
   * @param {string} ecgi
   */
  find(ecgi) {
    const identity = Number(ecgi.split('-').pop());
    let cell = this.identities.indexOf(identity);
    while (cell >= 0 && this.ecgi(cell) !== ecgi) cell = this.identities.indexOf(identity, cell + 1);
    return cell;
  }
}

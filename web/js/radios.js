// The two radios: their words, and the names of their cells and tracking areas (docs/5g.md).

/**
 * @typedef {object} Radio
 * @property {'lte' | 'nr'} key as the API has it
 * @property {string} name
 * @property {string} prefix of its places' names
 * @property {number} bits of a cell's identity
 * @property {string} cell
 * @property {string} node
 * @property {string} nodes the key of a selection that lists them
 * @property {string} tac
 * @property {string} area
 * @property {string} peer what a CBC talks to
 */

/** @type {Radio} */
export const LTE = {
  key: 'lte', name: 'LTE', prefix: '', bits: 28, cell: 'cell', node: 'eNB', nodes: 'enbs', tac: 'TAC',
  area: 'tracking area', peer: 'MME',
};

/** @type {Radio} */
export const NR = {
  key: 'nr', name: 'NR', prefix: 'nr:', bits: 36, cell: 'NR cell', node: 'gNB', nodes: 'gnbs', tac: '5GS TAC',
  area: '5GS tracking area', peer: 'IWF',
};

/** @param {string} name of a cell or a tracking area */
export const radioOfName = (name) => (name.toLowerCase().startsWith(NR.prefix) ? NR : LTE);

/** @param {Mme | undefined} mme */
export const radioOfMme = (mme) => (mme?.kind === 'iwf' ? NR : LTE);

/**
 * Those that these MMEs serve, LTE first.
 * @param {Mme[]} mmes
 */
export const radiosOf = (mmes) => (mmes.length
  ? [LTE, NR].filter((radio) => mmes.some((mme) => radioOfMme(mme) === radio)) : [LTE]);

/**
 * "MME", "IWF" or "MME or IWF".
 * @param {Mme[]} mmes
 */
export const anyPeer = (mmes) => radiosOf(mmes).map(({ peer }) => peer).join(' or ');

/**
 * "MMEs", "IWFs" or "MMEs and IWFs".
 * @param {Mme[]} mmes
 */
export const allPeers = (mmes) => radiosOf(mmes).map(({ peer }) => `${peer}s`).join(' and ');

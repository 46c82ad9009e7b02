// How outcomes and results look, wherever they stand.
import { h } from './dom.js';
import { chip } from './widgets.js';

export const OUTCOMES = ['pass', 'waived', 'open', 'fail', 'inconclusive', 'not-applicable'];

/** @type {Record<string, string>} */
export const RADIO_TITLES = { lte: 'LTE', nr: 'NR', both: 'both radios' };

/**
 * What follows the name of a run, unless it is on LTE.
 * @param {{radio?: RunRadio}} run
 */
export const onRadio = ({ radio }) => (radio ? ` on ${RADIO_TITLES[radio]}` : '');

/** @param {RunSummary} run */
export const runName = (run) => [run.case, (run.iteration || run.radio) &&
  h('span', 'muted', run.iteration && `/${run.iteration.number}`, onRadio(run))];

/**
 * Only a pass is green.
 * @type {Record<string, string>}
 */
const TONES = {
  pass: 'good', fail: 'bad', warn: 'warn', inconclusive: 'warn', manual: 'info', running: 'info', open: 'open',
  waived: 'waived', 'not-run': '',
};

/** @param {string} result an outcome, or a check's result */
export const toneOf = (result) => TONES[result] ?? 'neutral';

/** @param {string} result */
export const spoken = (result) => result.replace('-', ' ');

/** @param {{outcome: string | null}} run */
export const outcomeOf = ({ outcome }) => outcome ?? 'running';

/** @param {string} result */
export const resultChip = (result) => chip(spoken(result), toneOf(result));

/**
 * The classes of a square that shows the outcome by a sign as well as by its colour.
 * @param {string} outcome
 */
export const square = (outcome) => `result ${outcome} ${toneOf(outcome)}`;

/**
 * @param {[string, number][]} totals each outcome, and how many have it
 * @param {boolean} [terse] leaves the names to the squares' tips
 */
export const tally = (totals, terse = false) => h('p', 'tally', totals.map(([outcome, total]) =>
  h('span', { title: spoken(outcome) }, h('span', square(outcome)), h('b', {}, total),
    !terse && ` ${spoken(outcome)}`)));

/**
 * A tally for each radio, under its name.
 * @param {[string, [string, number][]][]} radios
 */
export const talliesByRadio = (radios) => h('div', 'tallies', radios.map(([radio, totals]) =>
  [h('b', {}, `On ${RADIO_TITLES[radio]}`), tally(totals)]));

/**
 * @param {string} id of a case
 * @param {number | RunRadio} [run] or a radio, for the latest run on it
 */
export const caseAddress = (id, run) => `#cases/${encodeURIComponent(id)}${run ? `/${run}` : ''}`;

/**
 * The box that leads a run or a suite.
 * @param {string} outcome
 * @param {Child} reason
 * @param {Child[]} asides short facts for a second line
 * @param {Child} tools
 */
export const verdictBox = (outcome, reason, asides, tools) =>
  h('div', { key: 'verdict', class: `verdict ${toneOf(outcome)}`, role: 'status' },
    h('div', 'grow', h('p', {}, h('strong', {}, spoken(outcome)), ' ', reason),
      h('p', 'muted', asides.filter(Boolean).map((aside, i) => [i > 0 && ' · ', aside]))),
    tools);

/** @param {CaseRun | Suite} subject */
export const liveAlerts = ({ live_alerts: ids = [] }) => ids.length > 0 && h('p', 'banner warn',
  ids.length > 1 ? 'These alerts may still be live in the CBC, so cancel them there: '
    : 'This alert may still be live in the CBC, so cancel it there: ', ids.join(', '));

// One run's sequence: what was submitted, what went over SBc, and what the CBC said of it, each at its time.
import { h } from './dom.js';
import { number } from './format.js';
import { messageLink } from './message-detail.js';
import { part } from './widgets.js';

/**
 * How each kind is drawn between the CBE and the CBC. The other kinds stand between the CBC and the MMEs.
 * @type {Record<string, string>}
 */
const WITH_CBE = { action: 'right', reply: 'left', status: 'said', log: 'said', alarms: 'said' };

/** @type {Record<string, string>} */
const WITH_MME = { in: 'right', out: 'left' };

const CORES = { lte: 'MME', nr: 'IWF', both: 'MME, IWF' };

/**
 * @param {RunEntry} entry
 * @param {boolean} blamed a check failed on it
 */
function row({ id, offset_ms: offset, kind, mme, text, aside }, blamed) {
  const shape = WITH_CBE[kind] ?? WITH_MME[kind] ?? 'happens';
  const mark = h('div', shape, shape === 'said' && h('b', {}, `${kind} `), h('bdi', {}, text));
  return h('tr', blamed ? 'bad' : aside ? 'aside' : '', h('td', {}, (offset / 1000).toFixed(3)),
    h('td', {}, kind in WITH_CBE && mark), h('td', {}, !(kind in WITH_CBE) && mark),
    h('td', {}, mme && h('span', {}, mme, ' '), id && kind in WITH_MME ? messageLink(id) : null));
}

/** @param {CaseRun} run */
export function runChart({ id, radio = 'lte', sequence, sequence_omitted: omitted, checks, outcome }) {
  const failed = checks.filter(({ result }) => result === 'fail');
  // What came before and after the case is shown unasked only if it may be what went wrong.
  const wanted = outcome === 'inconclusive' || failed.some(({ source }) => source === 'working' || source === 'ledger');
  return part('Sequence', sequence.length,
    sequence.some(({ aside }) => aside) && h('label', { key: `asides-${id}-${wanted}`, class: 'check asides muted' },
      h('input', { type: 'checkbox', checked: wanted }), 'Show the plain alerts and the cleaning up around the case'),
    h('table', { key: 'chart', class: 'chart' },
      h('thead', {}, h('tr', {}, ['Time (s)', 'CBE', 'CBC', CORES[radio]].map((name) => h('th', {}, name)))),
      h('tbody', {}, sequence.map((entry) => row(entry, failed.some((check) =>
        (entry.id && check.message === entry.id) || entry.checks?.includes(check.id)))))),
    omitted > 0 && h('p', 'muted', `The run did not keep ${number(omitted)} later entries.`));
}

// A run's checks, with the point first, and the dialog in which a person decides one.
import { send } from './api.js';
import { h } from './dom.js';
import { count, dateAndClock, instant } from './format.js';
import { messageLink } from './message-detail.js';
import { resultChip, spoken } from './outcomes.js';
import { button, chip, field, form, openDialog, part, refusal, table } from './widgets.js';

/** What needs attention comes first. */
const RESULT_ORDER = ['fail', 'waived', 'warn', 'unchecked', 'manual', 'not-applicable', 'pass'];

/** @type {Record<string, string>} */
const SOURCES = {
  sbc: 'SBc', log: 'CBC’s log', alarms: 'CBC’s alarms', status: 'CBC’s status', working: 'alert afterwards',
  cbe: 'CBC’s reply', handset: 'simulated handset', person: 'by hand', ledger: 'every run',
};

/**
 * What the judge has measured, a person cannot overrule.
 * @param {Check} check
 */
const isForAPerson = ({ result, recorded, source }) => result === 'manual' || Boolean(recorded) ||
  (result === 'unchecked' && ['log', 'alarms', 'status'].includes(source));

/**
 * No result is chosen at first, so that a slip of the hand cannot pass a check.
 * @param {number} run
 * @param {Check} check
 */
function openRecorder(run, { id, text, seen, result, recorded }) {
  const dialog = openDialog('Record a check', form({}, async (values) => {
    await send('POST', `/runs/${run}/checks`, { check: id, ...values });
    dialog.close();
  },
  h('p', {}, text), seen && h('p', { class: 'remarked neutral', dir: 'auto' }, seen),
  h('div', { class: 'choices', role: 'radiogroup', 'aria-label': 'Result' }, ['pass', 'fail', 'not-applicable'].map(
    (value) => h('label', 'check',
      h('input', { type: 'radio', name: 'result', value, required: true, checked: value === result }), spoken(value)))),
  field('Note: what you saw, and where', h('textarea', { name: 'note', rows: 3, dir: 'auto' }, recorded?.note)),
  h('p', 'muted', 'It is kept with the run, shown as a person’s word, and may change the outcome.'),
  refusal(), h('footer', {}, button('Cancel', () => dialog.close()), h('button', 'primary', 'Record'))));
}

/**
 * @param {number} run
 * @param {Check[]} checks
 */
const checkTable = (run, checks) => h('div', 'checks', table(['Result', 'Check', 'Expected', 'Seen', ''],
  checks.map((check) => h('tr', {}, h('td', {}, resultChip(check.result)),
    h('td', {}, check.text,
      h('p', {}, h('code', {}, check.id), ' ',
        check.recorded ? chip('a person’s word', 'info') : chip(SOURCES[check.source] ?? check.source)),
      check.same_cause_as && h('p', 'muted', 'The same cause as ', h('code', {}, check.same_cause_as)),
      check.differs_at && h('p', 'muted', `They differ from character ${check.differs_at}.`),
      check.late && h('p', 'muted', 'It failed after the run had ended.'),
      check.waiver && h('p', 'remarked waived', 'Waived: ', h('bdi', {}, check.waiver)),
      check.recorded && h('p', 'remarked', h('span', 'muted', `${dateAndClock(instant(check.recorded.time))} `),
        h('bdi', {}, check.recorded.note))),
    [check.expected, check.seen].map((value) => h('td', { class: 'check-value', dir: 'auto' }, value)),
    h('td', {}, check.message ? messageLink(check.message) : null,
      isForAPerson(check) && button(check.recorded ? 'Change…' : 'Record…', () => openRecorder(run, check),
        { class: 'small', 'aria-label': `Record ${check.id}` }))))));

/**
 * Checks that passed on SBc are many, so they are folded away. The evidence for the point never is.
 * @param {string} title
 * @param {number} run
 * @param {Check[]} checks
 */
function group(title, run, checks) {
  const ordered = RESULT_ORDER.flatMap((result) => checks.filter((check) => check.result === result));
  const plain = ordered.filter(({ result, recorded, source, point }) =>
    result === 'pass' && !recorded && (source === 'sbc' || !point));
  const telling = ordered.filter((check) => !plain.includes(check));
  return part(title, checks.length, telling.length > 0 && checkTable(run, telling),
    plain.length > 0 && h('details', { key: `passed-${run}` },
      h('summary', {}, `${count(plain.length, telling.length ? 'more check' : 'check')} passed`),
      checkTable(run, plain)));
}

/** @param {CaseRun} run */
export const runChecks = ({ id, checks }) => [
  group('Checks of the point', id, checks.filter(({ point }) => point)),
  group('Other checks', id, checks.filter(({ point }) => !point)),
];

// What has changed in a suite since the one before: by case, by cause and in time.
import { h } from './dom.js';
import { SECOND, duration } from './format.js';
import { RADIO_TITLES, caseAddress, resultChip } from './outcomes.js';
import { chip, part, table } from './widgets.js';

/** @type {Record<string, [string, string]>} */
const VERDICTS = {
  worse: ['worse', 'bad'], better: ['better', 'good'], same: ['no worse', 'neutral'],
  inconclusive: ['not comparable', 'warn'],
};

/** @param {string | null} outcome */
const outcomeChip = (outcome) => (outcome ? resultChip(outcome) : chip('not run'));

/**
 * @param {string} words
 * @param {string[]} checks
 */
const checkList = (words, checks) => checks.length > 0 && h('p', 'muted', words, h('code', {}, checks.join(', ')));

/** @param {Change[]} changes */
const changeTable = (changes) => table(['Case', 'Before', 'Now', ''], changes.map((change) => h('tr', {},
  h('td', {}, h('a', { class: 'tight', href: caseAddress(change.case, change.run) }, change.name)),
  h('td', {}, outcomeChip(change.old)), h('td', {}, outcomeChip(change.new)),
  h('td', {}, change.title, checkList('Now fails ', change.gained), checkList('No longer fails ', change.lost)))));

/**
 * @param {string} title
 * @param {Change[]} changes
 * @param {boolean} open
 */
const changeList = (title, changes, open) => changes.length > 0 && (open
  ? h('div', { key: title }, h('p', {}, h('b', {}, `${title}: ${changes.length}`)), changeTable(changes))
  : h('details', { key: title }, h('summary', {}, `${title}: ${changes.length}`), changeTable(changes)));

/**
 * @param {ChangedCause} cause
 * @param {string} change
 * @param {string} tone
 */
const causeRow = (cause, change, tone) => h('tr', {}, h('td', {}, chip(change, tone)),
  h('td', {}, cause.effect, h('p', 'muted', cause.text, ' ', h('code', {}, cause.check))),
  h('td', 'check-value', cause.cases_by_radio
    ? Object.entries(cause.cases_by_radio).map(([radio, ids]) => `On ${RADIO_TITLES[radio]}: ${ids.join(', ')}`)
      .join('\n')
    : cause.cases.join(', ')));

/**
 * @param {Spread | null} spread
 * @param {'median' | 'p95' | 'worst'} key
 */
const timeOf = (spread, key) => (spread?.count ? duration(Number(spread[key]) * SECOND) : 'not measured');

/**
 * @param {string} name
 * @param {Spread | null} before
 * @param {Spread | null} now
 */
const timeRow = (name, before, now) => h('tr', {}, h('td', {}, name),
  /** @type {const} */ (['median', 'p95', 'worst']).map((key) =>
    h('td', {}, `${timeOf(before, key)} → ${timeOf(now, key)}`)));

/** @param {Comparison} comparison */
export function suiteChanges({ verdict, old, new: now, notes, worse, better, added, gone, unchanged, causes }) {
  const rows = [
    ...causes.gained.map((cause) => causeRow(cause, cause.in_both ? 'in more cases' : 'new', 'bad')),
    ...causes.lost.map((cause) => causeRow(cause, cause.in_both ? 'in fewer cases' : 'gone', 'good')),
  ];
  return part('Against the suite before', true, h('div', 'changes',
    h('p', {}, chip(...VERDICTS[verdict]), ' Compared with ', h('a', { href: `#suites/${old.id}` }, `suite ${old.id}`),
      `: ${worse.length} worse, ${better.length} better, ${added.length} new, ${gone.length} gone, `,
      `${unchanged} unchanged.`),
    notes.map((note) => h('p', 'muted', note)),
    changeList('Worse', worse, true), changeList('Better', better, true),
    changeList('New', added, false), changeList('Gone, or no longer judged', gone, false),
    rows.length > 0 && table(['Change', 'Cause', 'Cases'], rows),
    table(['Before → now', 'Median', '95% within', 'Worst'],
      [timeRow('To air', old.times.to_air, now.times.to_air),
        timeRow('Off air', old.times.off_air, now.times.off_air)])));
}

// One suite: how far it is, its failures by cause, its findings, times and waivers, and each run's outcome.
import { apiUrl, send } from './api.js';
import { h } from './dom.js';
import { SECOND, count, dateAndClock, duration, instant, number } from './format.js';
import {
  OUTCOMES, RADIO_TITLES, caseAddress, liveAlerts, onRadio, outcomeOf, resultChip, runName, talliesByRadio, tally,
  verdictBox,
} from './outcomes.js';
import { suiteChanges } from './suite-changes.js';
import { attempt, button, chip, facts, part, table } from './widgets.js';

/** A cause links to this many of its runs. */
const LINKED_RUNS = 24;

/** The runs that need a reader come first. */
const RUN_ORDER = ['fail', 'inconclusive', 'open', 'waived', 'not-applicable', 'pass'];

/**
 * A suite's verdict is "pass" whenever nothing went wrong. That is shown as a pass only if no run is open.
 * @param {SuiteSummary} suite
 */
export function suiteOutcome({ verdict, counts }) {
  if (verdict !== 'pass') return verdict ?? 'running';
  return counts.open ? 'open' : counts.pass || counts.waived ? 'pass' : 'not-applicable';
}

/**
 * @param {{counts: Record<string, number>}} suite
 * @returns {[string, number][]}
 */
export const totalsOf = ({ counts }) => OUTCOMES.filter((outcome) => counts[outcome])
  .map((outcome) => [outcome, counts[outcome]]);

/** @param {number} id */
export const reportLinks = (id) => [
  h('a', { class: 'button', href: apiUrl(`/suites/${id}/report.html`), target: '_blank' }, 'Report'),
  h('a', { class: 'button', href: apiUrl(`/suites/${id}/report.html?form=short`), target: '_blank' }, 'Short report'),
  h('a', { class: 'button', href: apiUrl(`/suites/${id}/report.html?form=full`), target: '_blank' }, 'Full report'),
  h('a', { class: 'button', href: apiUrl(`/suites/${id}/report.html`), download: `suite-${id}.html` }, 'Save report'),
  h('a', { class: 'button', href: apiUrl(`/suites/${id}/junit.xml`), download: `suite-${id}.xml` }, 'Save JUnit'),
];

/** @param {RunSummary} run */
const runLink = (run) => h('a', { class: 'tight', href: caseAddress(run.case, run.id), title: run.iteration?.title },
  runName(run));

/**
 * @param {Suite} suite
 * @param {RunSummary | undefined} going
 */
function summary(suite, going) {
  const { id, verdict, runs, planned, counts } = suite;
  const stale = suite.waivers.filter((waiver) => waiver.stale).length;
  const reason = [
    `${runs.length} of ${count(planned, 'run')} made. `,
    suite.scope?.only.length ? `The cases chosen are ${suite.scope.only.join(', ')}. ` : null,
    suite.scope?.radio && `The radio chosen is ${RADIO_TITLES[suite.scope.radio]}. `,
    going && ['Now ', runLink(going), `: ${going.title}.`],
    verdict && [
      counts.fail > 0 && `${counts.fail} failed. `,
      counts.open > 0 && `In ${counts.open} the point was not judged. `,
      stale > 0 && `${count(stale, 'waiver')} ${stale === 1 ? 'is' : 'are'} stale. `,
    ],
    suite.stopped,
    !verdict && h('progress', { max: planned, value: runs.length, 'aria-label': 'Runs made' }),
  ];
  return verdictBox(suiteOutcome(suite), reason, [
    `Started ${dateAndClock(instant(suite.started))}`,
    verdict && `took ${duration(suite.seconds * SECOND)}, ` +
      `of which its cases had to wait ${duration(suite.needed_seconds * SECOND)}`,
  ], verdict ? reportLinks(id)
    : button('Stop suite', () => attempt(send('POST', `/suites/${id}/finish`)), { class: 'danger' }));
}

/** @param {Suite} suite */
function causeTable({ causes, runs }) {
  const byId = new Map(runs.map((run) => [run.id, run]));
  return table(['Cause', 'Expected, in one', 'Seen', 'Runs'], causes.map((cause) => h('tr', {},
    h('td', {}, cause.effect && h('p', {}, h('b', {}, cause.effect)), cause.text,
      h('p', {}, h('code', {}, cause.check), ' ', cause.point && chip('the point', 'bad'),
        cause.only_on && [' ', chip(`on ${RADIO_TITLES[cause.only_on]} only`)]),
      cause.log?.map((line) => h('p', 'remarked neutral', h('code', {}, line)))),
    [cause.expected, cause.seen].map((value) => h('td', { class: 'check-value', dir: 'auto' }, value)),
    h('td', 'check-value', h('div', 'links',
      cause.runs.slice(0, LINKED_RUNS).flatMap((id) => byId.get(id) ?? []).map(runLink),
      cause.runs.length > LINKED_RUNS && `and ${cause.runs.length - LINKED_RUNS} more`)))));
}

/** @param {Remark[]} remarks */
const remarkTable = (remarks) => table(['Severity', 'What, in the first', 'Runs'], remarks.map((remark) => h('tr', {},
  h('td', {}, chip(remark.severity ?? 'warn', remark.severity === 'error' ? 'bad' : 'warn')),
  h('td', {}, h('code', {}, remark.code ?? remark.check), ' ', remark.text), h('td', {}, number(remark.runs.length)))));

/**
 * @param {string} name
 * @param {Spread} spread
 */
const timeRow = (name, spread) => spread.count > 0 && h('tr', {}, h('td', {}, name), h('td', {}, number(spread.count)),
  [spread.median, spread.p95, spread.worst].map((seconds) => h('td', {}, duration(Number(seconds) * SECOND))));

/** @param {Suite} suite */
export const timesPart = ({ times }) => times && part('Times', times.to_air.count,
  table(['', 'Actions', 'Median', '95% within', 'Worst'],
    [timeRow('To air', times.to_air), timeRow('Off air', times.off_air)]));

/** @param {Suite} suite */
const remarksPart = ({ findings = [], warnings = [] }) =>
  part('Findings and warnings', findings.length + warnings.length, remarkTable([...findings, ...warnings]));

/** @param {Waiver[]} waivers */
const waiverTable = (waivers) => table(['Checks', 'Cases', 'Reason', 'Covers'], waivers.map((waiver) => h('tr', {},
  h('td', {}, h('code', {}, waiver.check.join(', '))), h('td', {}, waiver.cases.join(', '), onRadio(waiver)),
  h('td', { dir: 'auto' }, waiver.reason),
  h('td', 'tight', waiver.stale ? chip('stale', 'bad', 'It covers no failure, so remove it')
    : count(waiver.covered, 'failure')))));

/** @param {RunSummary[]} runs */
const runTable = (runs) => table(['Outcome', 'Case', ''],
  RUN_ORDER.flatMap((outcome) => runs.filter((run) => run.outcome === outcome)).map((run) => h('tr', { key: run.id },
    h('td', {}, resultChip(outcomeOf(run))), h('td', {}, runLink(run)),
    h('td', {}, run.title, run.outcome !== 'pass' && h('p', 'remarked neutral', run.reason)))));

/** @param {Suite} suite */
const tallies = (suite) => (suite.counts_by_radio
  ? talliesByRadio(Object.entries(suite.counts_by_radio).map(([radio, counts]) => [radio, totalsOf({ counts })]))
  : tally(totalsOf(suite)));

/**
 * @param {Suite} suite
 * @param {RunSummary | undefined} going the run that it is making
 * @param {Comparison | undefined} comparison with the suite before
 */
export const suiteDetails = (suite, going, comparison) => h('div', { key: suite.id },
  h('h3', 'title', h('span', 'muted', `Suite ${suite.id} `), h('bdi', {}, suite.cbc.name)),
  summary(suite, going), tallies(suite),
  facts({
    'It cannot do': suite.cbc.cannot.join(', '),
    'It decides itself': Object.entries(suite.cbc.fixed).map(([key, value]) => `${key}: ${value}`).join(', '),
  }),
  liveAlerts(suite), suite.notes.map((note) => h('p', 'banner warn', note)),
  part('Failures, by cause', suite.causes.length, h('div', 'causes', causeTable(suite))),
  comparison && suiteChanges(comparison), remarksPart(suite), timesPart(suite),
  part('Waivers', suite.waivers.length, waiverTable(suite.waivers)),
  part('Runs', suite.runs.length, runTable(suite.runs)));

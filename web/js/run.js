// One run of a test case: its outcome, its checks, its steps as they tick off, and its sequence.
import { apiUrl, send } from './api.js';
import { runChecks } from './checks.js';
import { h } from './dom.js';
import { runDrawings } from './drawings.js';
import { clock, instant } from './format.js';
import { findingCard, messageLink } from './message-detail.js';
import { liveAlerts, onRadio, outcomeOf, spoken, verdictBox } from './outcomes.js';
import { runChart } from './run-chart.js';
import { attempt, bullets, button, part } from './widgets.js';

/** @type {Record<string, string>} */
const STATES = {
  waiting: 'Waiting for the CBC.',
  running: 'Watching the CBC.',
  settling: 'Every step has been seen. Watching a little longer for what must not come.',
};

/** @param {Partial<CaseRun['steps'][number]>[]} steps */
export const stepList = (steps) => h('ol', 'steps', steps.map(({ text, state = 'pending', time, messages = [] }) =>
  h('li', state, h('span', { class: 'tick', role: 'img', 'aria-label': state }), h('span', 'grow', text),
    messages.slice(0, 4).map(messageLink), time && h('time', 'muted', clock(instant(time))))));

/** @param {CaseRun} run */
const summary = (run) => verdictBox(outcomeOf(run), run.reason ?? STATES[run.state], [
  [`Run ${run.id}`, run.suite && [' of ', h('a', { href: `#suites/${run.suite}` }, `suite ${run.suite}`)],
    run.radio && h('b', {}, onRadio(run))],
  run.driven ? ['driven against ', h('bdi', {}, run.driven.cbc)] : 'by hand',
  run.iteration?.title, run.option,
  run.rehearsal && 'a rehearsal, since the Test CBC took part',
  run.checks.some(({ recorded }) => recorded) && h('b', {}, 'with a person’s word'),
  Object.entries(run.counts).flatMap(([result, total]) => (total ? `${total} ${spoken(result)}` : [])).join(', '),
], run.outcome
  ? h('a', { class: 'button', href: apiUrl(`/runs/${run.id}/report.html`), target: '_blank' }, 'Report')
  : button('Finish now', () => attempt(send('POST', `/runs/${run.id}/finish`))));

/** @param {CaseRun} run */
const withoutEffect = ({ outcome, without_effect: actions = [] }) => part('Actions that drew no request',
  (outcome === 'fail' || outcome === 'inconclusive') && actions.length,
  actions.map(({ action, log }) => h('article', 'found', h('p', { dir: 'auto' }, action),
    log.length > 0 ? h('pre', {}, log.join('\n')) : h('p', 'muted', 'No line of the CBC’s was read after it.'))));

/**
 * While a run goes on its steps lead, since they say what it waits for. Afterwards its checks do.
 * @param {CaseRun} run
 */
export function runDetails(run) {
  const steps = part('Steps', run.steps.length, stepList(run.steps));
  return [
    summary(run), liveAlerts(run), !run.outcome && steps, runChecks(run), runDrawings(run), runChart(run),
    run.outcome && steps, withoutEffect(run),
    part('Notes', run.notes.length, bullets(run.notes)),
    part('Findings', run.findings.length, run.findings.map(findingCard)),
  ];
}

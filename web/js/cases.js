// The test cases as a matrix of outcomes, and the one that the address names: #cases/START-1, #cases/START-1/7
// for its run 7, or #cases/START-1/nr for its latest on NR.
import { apiUrl, coalesced, get, list } from './api.js';
import { caseDetails, runOfNoCase } from './case-detail.js';
import { h, patch } from './dom.js';
import { dateAndClock, instant } from './format.js';
import {
  OUTCOMES, RADIO_TITLES, caseAddress, outcomeOf, resultChip, runName, spoken, square, talliesByRadio, tally,
} from './outcomes.js';
import { Pager } from './pager.js';
import { chip, empty, panel, scrollToNew, table } from './widgets.js';

/** @param {CaseStanding} each */
const isRunning = ({ last_run: run }) => Boolean(run && !run.outcome);

/** @param {CaseStanding} each */
const resultOf = (each) => (isRunning(each) ? 'running' : each.outcome ?? 'not-run');

/**
 * @param {Case} each
 * @param {CaseOnRadio} [on]
 */
function standing(each, on) {
  const results = each.results.filter(({ radio = 'lte' }) => !on || radio === on.radio);
  const { iterations, unavailable } = on ?? each;
  return [
    unavailable ? 'cannot be staged' : spoken(resultOf(on ?? each)),
    results.length > 0 && iterations.length > 1 && `${results.length} of ${iterations.length} iterations run`,
    results.some(({ rehearsal }) => rehearsal) && 'a rehearsal',
  ].filter(Boolean).join(', ');
}

/**
 * @param {Case} each
 * @param {boolean} current
 * @param {CaseOnRadio} [on]
 */
function caseSquare(each, current, on) {
  const label = `${each.id}${on ? ` on ${RADIO_TITLES[on.radio]}` : ''} ${each.title}: ${standing(each, on)}`;
  return h('a', {
    href: caseAddress(each.id, on?.radio), title: label, 'aria-label': label, 'aria-current': current,
    class: `${square(resultOf(on ?? each))}${(on ?? each).unavailable ? ' unavailable' : ''}`,
  }, each.id.replace(`${each.group}-`, ''));
}

/**
 * @param {Case[]} cases
 * @param {(members: Case[]) => Child} squares
 */
const groups = (cases, squares) => [...new Set(cases.map(({ group }) => group))].map((group) =>
  h('div', 'group', h('h3', {}, group), squares(cases.filter((each) => each.group === group))));

/** @param {CaseStanding[]} standings */
const totals = (standings) => [...OUTCOMES, 'not-run'].map((result) =>
  /** @type {[string, number]} */ ([result, standings.filter((each) => resultOf(each) === result).length]));

/**
 * @param {Case[]} cases
 * @param {Case | undefined} chosen
 */
const matrix = (cases, chosen) => [
  h('div', 'matrix', groups(cases, (members) =>
    h('div', {}, members.map((each) => caseSquare(each, each === chosen))))),
  tally(totals(cases)),
];

/**
 * A column for LTE and one for NR. The cases that are on both at once stand across the two.
 * @param {Case[]} cases
 * @param {Case | undefined} chosen
 * @param {string | undefined} chosenRadio
 */
function matrixByRadio(cases, chosen, chosenRadio) {
  const all = cases.flatMap(({ radios = [] }) => radios);
  const radios = Object.keys(RADIO_TITLES).filter((radio) => all.some((on) => on.radio === radio));
  /** @type {(members: Case[], radio: string) => Child} */
  const column = (members, radio) => {
    const squares = members.flatMap((each) => (each.radios ?? []).filter((on) => on.radio === radio)
      .map((on) => caseSquare(each, each === chosen && radio === chosenRadio, on)));
    return squares.length > 0 &&
      h('div', `on-${radio}`, squares, radio === 'both' && h('span', 'muted', 'both at once'));
  };
  return [
    h('div', `matrix radios${radios.includes('lte') ? '' : ' nr-alone'}`,
      h('div', 'group', radios.includes('lte') && h('b', 'on-lte', 'LTE'),
        h('b', 'on-nr', 'NR ', h('span', 'muted', '(mmesim’s own)'))),
      groups(cases.filter((each) => each.radios?.length), (members) => radios.map((radio) => column(members, radio)))),
    talliesByRadio(radios.map((radio) =>
      [radio, totals(all.filter((on) => on.radio === radio)).filter(([, total]) => total)])),
  ];
}

/** @param {RunSummary[]} runs */
const history = (runs) => table(['Run', 'Case', 'Started', 'Outcome'], runs.map((run) =>
  h('tr', { key: run.id }, h('td', 'muted', run.id),
    h('td', {}, h('a', { href: caseAddress(run.case, run.id) }, runName(run))),
    h('td', { title: run.started }, dateAndClock(instant(run.started))),
    h('td', {}, resultChip(outcomeOf(run)), ' ', run.rehearsal && chip('rehearsal')))));

/** @returns {View} */
export function casesView() {
  const report = h('span'), results = h('div', 'scroll'), detail = h('div', 'scroll detail');
  const pager = new Pager('/runs', () => read()), nowShows = scrollToNew(detail);

  const read = coalesced(async () => {
    /** @type {[Case[], RunSummary[]]} */
    const [cases, runs] = await Promise.all([list('/cases'), list('/runs')]);
    const [, named, namedRun] = location.hash.split('/');
    const id = named ?? encodeURIComponent(runs[runs.length - 1]?.case ?? '');
    const chosen = cases.find((each) => encodeURIComponent(each.id) === id);
    const onNamed = chosen?.radios?.find(({ radio }) => radio === namedRun);
    const shown = Number(namedRun) || (onNamed ?? chosen)?.last_run?.id;
    // An old run comes from the journal, which may have let it go.
    const run = shown ? await get(`/runs/${shown}`).catch((error) => error) : undefined;
    const radio = onNamed?.radio ?? (run?.case ? run.radio ?? 'lte' : chosen?.radios?.[0]?.radio);

    patch(report, runs.some(({ outcome }) => outcome) &&
      h('a', { class: 'button', href: apiUrl('/report.html'), target: '_blank' }, 'Acceptance report'));
    patch(results, cases[0]?.radios ? matrixByRadio(cases, chosen, radio) : matrix(cases, chosen),
      await pager.show(runs, history));
    patch(detail, run instanceof Error && h('p', { key: 'lost', class: 'banner warn' }, run.message),
      chosen ? caseDetails(chosen, run?.case === chosen.id ? run : undefined, radio)
        : run?.case ? runOfNoCase(run) : empty('Pick a test case',
          'The simulator stages it, tells you what to have your CBC do, and gives the outcome. ',
          cases.length > 0 && [h('a', { href: caseAddress(cases[0].id) }, cases[0].id), ' is a good first.']));
    nowShows(`${id}/${shown}`);
  });

  return {
    root: h('div', 'view cases', panel('Results', report, results), panel('Case', null, detail)),
    update: (changed) => changed('judge') && read(),
  };
}

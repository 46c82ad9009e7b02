// The test cases as a matrix of outcomes, and the one that the address names: #cases/START-1, or #cases/START-1/7
// for its run 7.
import { apiUrl, coalesced, get, list } from './api.js';
import { caseDetails, runOfNoCase } from './case-detail.js';
import { h, patch } from './dom.js';
import { dateAndClock, instant } from './format.js';
import { OUTCOMES, caseAddress, outcomeOf, resultChip, spoken, square, tally } from './outcomes.js';
import { Pager } from './pager.js';
import { chip, empty, panel, scrollToNew, table } from './widgets.js';

/** @param {Case} each */
const isRunning = ({ last_run: run }) => Boolean(run && !run.outcome);

/** @param {Case} each */
const resultOf = (each) => (isRunning(each) ? 'running' : each.outcome ?? 'not-run');

/** @param {Case} each */
const standing = (each) => [
  each.unavailable ? 'cannot be staged' : spoken(resultOf(each)),
  each.results.length > 0 && each.iterations.length > 1 &&
    `${each.results.length} of ${each.iterations.length} iterations run`,
  each.results.some(({ rehearsal }) => rehearsal) && 'a rehearsal',
].filter(Boolean).join(', ');

/**
 * @param {Case[]} cases
 * @param {Case | undefined} chosen
 */
const matrix = (cases, chosen) => [...new Set(cases.map(({ group }) => group))].map((group) =>
  h('div', 'group', h('h3', {}, group), h('div', {}, cases.filter((each) => each.group === group).map((each) => {
    const label = `${each.id} ${each.title}: ${standing(each)}`;
    return h('a', {
      href: caseAddress(each.id), title: label, 'aria-label': label, 'aria-current': each === chosen,
      class: `${square(resultOf(each))}${each.unavailable ? ' unavailable' : ''}`,
    }, each.id.replace(`${group}-`, ''));
  }))));

/** @param {RunSummary[]} runs */
const history = (runs) => table(['Run', 'Case', 'Started', 'Outcome'], runs.map((run) =>
  h('tr', { key: run.id }, h('td', 'muted', run.id),
    h('td', {}, h('a', { href: caseAddress(run.case, run.id) }, run.case,
      run.iteration && h('span', 'muted', `/${run.iteration.number}`))),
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
    const shown = Number(namedRun) || chosen?.last_run?.id;
    // An old run comes from the journal, which may have let it go.
    const run = shown ? await get(`/runs/${shown}`).catch((error) => error) : undefined;

    patch(report, runs.some(({ outcome }) => outcome) &&
      h('a', { class: 'button', href: apiUrl('/report.html'), target: '_blank' }, 'Acceptance report'));
    patch(results, h('div', 'matrix', matrix(cases, chosen)),
      tally([...OUTCOMES, 'not-run'].map((result) =>
        [result, cases.filter((each) => resultOf(each) === result).length])),
      await pager.show(runs, history));
    patch(detail, run instanceof Error && h('p', { key: 'lost', class: 'banner warn' }, run.message),
      chosen ? caseDetails(chosen, run?.case === chosen.id ? run : undefined) : run?.case ? runOfNoCase(run)
        : empty('Pick a test case',
          'The simulator stages it, tells you what to have your CBC do, and gives the outcome. ',
          cases.length > 0 && [h('a', { href: caseAddress(cases[0].id) }, cases[0].id), ' is a good first.']));
    nowShows(`${id}/${shown}`);
  });

  return {
    root: h('div', 'view cases', panel('Results', report, results), panel('Case', null, detail)),
    update: (changed) => changed('judge') && read(),
  };
}

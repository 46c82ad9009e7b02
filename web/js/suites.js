// Suites and explorations: the forms that start one, those that have run, and the one that the address names, as
// #suites/3.
import { coalesced, get, list, send } from './api.js';
import { h, patch } from './dom.js';
import { explorationDetails } from './exploration-detail.js';
import { dateAndClock, instant } from './format.js';
import { live } from './live.js';
import { resultChip, tally } from './outcomes.js';
import { Pager } from './pager.js';
import { suiteDetails, suiteOutcome, totalsOf } from './suite-detail.js';
import { empty, field, form, options, panel, refusal, scrollToNew, table } from './widgets.js';

/** @param {Record<string, string>} values of the form */
async function start({ only, iterations, radio }) {
  const { id } = await send('POST', '/suites', { only: only || undefined, iterations, radio: radio || undefined });
  location.hash = `#suites/${id}`;
}

/** @param {Record<string, string>} values of the form */
async function explore({ length, seed }) {
  const { id } = await send('POST', '/explorations', { for: length || undefined, seed: seed || undefined });
  location.hash = `#suites/${id}`;
}

/** Whether the CBC file and the profile have both radios, as a case that is on each of them tells. */
async function hasBothRadios() {
  /** @type {Case} */
  const { radios = [] } = await get('/cases/START-1');
  return radios.filter(({ driven }) => driven).length > 1;
}

/** @param {boolean} bothRadios */
function launcher(bothRadios) {
  const { cbc, run, suite } = live.judge;
  if (!cbc) {
    return h('div', { key: 'advice', class: 'launch' }, h('b', {}, 'A suite needs a CBC file'),
      h('p', 'muted', 'That file says how to submit an alert to your CBC, and where its log and status are. With it, ' +
        'mmesim runs every case unattended. Start the simulator again with:'),
      h('pre', {}, 'mmesim serve --cbc cbc.yaml'),
      h('p', 'muted', 'The manual’s ', h('code', {}, 'cbc-file.md'), ' explains how to write one.'));
  }
  return [form({ key: 'start', class: 'launch' }, start,
    h('p', {}, 'mmesim submits each case’s alerts to ', h('b', {}, h('bdi', {}, cbc)), ', and judges what follows.'),
    bothRadios && field('Radio', h('select', { name: 'radio' },
      options([['', 'LTE, NR and both at once'], ['lte', 'LTE alone'], ['nr', 'NR alone']]))),
    h('div', { key: 'choice', class: 'columns' },
      field('Cases (empty for all)', h('input', { name: 'only', placeholder: 'e.g. STOP-*, START-12/2' })),
      field('Iterations', h('select', { name: 'iterations' }, options([['one', 'One each'], ['all', 'All']]))),
      h('button', { class: 'primary', disabled: Boolean(run || suite) }, 'Run suite')),
    run || suite ? h('p', { key: 'busy', class: 'muted' }, `A ${suite ? 'suite' : 'run'} is going on.`) : null,
    refusal()),
  form({ key: 'explore', class: 'launch' }, explore,
    h('p', {}, 'Or it makes up histories, to find the faults that no case shows.'),
    h('div', 'columns even',
      field('For how long', h('input', { name: 'length', placeholder: '5m' })),
      field('Seed (empty for any)', h('input', { name: 'seed', inputmode: 'numeric' })),
      h('button', { disabled: Boolean(run || suite) }, 'Explore')),
    refusal())];
}

/**
 * @param {SuiteSummary[]} suites
 * @param {number | undefined} chosen
 */
const history = (suites, chosen) => table(['Suite', 'Started', 'Outcome', 'Runs'], suites.map((suite) =>
  h('tr', { key: suite.id },
    h('td', 'tight', h('a', { href: `#suites/${suite.id}`, title: suite.cbc.name, 'aria-current': suite.id === chosen },
      `${suite.kind === 'exploration' ? 'Exploration' : 'Suite'} ${suite.id}`)),
    h('td', { title: suite.started }, dateAndClock(instant(suite.started))),
    h('td', {}, resultChip(suiteOutcome(suite))), h('td', {}, tally(totalsOf(suite), true)))));

/** @returns {View} */
export function suitesView() {
  const past = h('div', 'scroll'), detail = h('div', 'scroll detail');
  const pager = new Pager('/suites', () => read()), nowShows = scrollToNew(detail);
  /** The summary of the running suite that is shown. A suite is long, so it is read again only when that changes. */
  let drawn = '';

  /**
   * @param {number | undefined} id
   * @param {SuiteSummary[]} suites
   */
  async function show(id, suites) {
    /** @type {Suite | undefined} */
    const suite = id && await get(`/suites/${id}`);
    if (!suite) {
      patch(detail,
        empty('No suite has run yet', 'A suite runs the test cases one after another, and ends with one report.'));
    } else if (suite.kind === 'exploration') {
      patch(detail, explorationDetails(/** @type {Exploration} */ (suite)));
    } else {
      const hasEarlier = suites.some((other) => other.id < suite.id && other.kind !== 'exploration') ||
        (suites[0].id > 1 && suite.id > 1);
      patch(detail, suiteDetails(suite, suite.run ? await get(`/runs/${suite.run}`) : undefined,
        suite.verdict && hasEarlier ? await get(`/suites/${id}/comparison`).catch(() => undefined) : undefined));
    }
  }

  const read = coalesced(async () => {
    /** @type {SuiteSummary[]} */
    const suites = await list('/suites');
    const id = Number(location.hash.split('/')[1]) || suites[suites.length - 1]?.id;
    const bothRadios = await hasBothRadios();
    patch(past, launcher(bothRadios), await pager.show(suites, (page) => history(page, id)));
    const running = JSON.stringify(suites.find((suite) => suite.id === id && !suite.verdict)) ?? '';
    if (running && running === drawn) return;
    drawn = running;
    await show(id, suites).catch((error) => {
      drawn = '';
      patch(detail, empty(`Suite ${id} cannot be shown`, error.message));
    });
    nowShows(id);
  });

  return {
    root: h('div', 'view suites', panel('Suites', null, past), panel('Suite', null, detail)),
    update: (changed) => changed('judge') && read(),
  };
}

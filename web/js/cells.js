// The panel of cells: a grid or a map, with a search, and a legend that filters by state and by radio.
import { coalesced } from './api.js';
import { describeCell, openCell } from './cell-detail.js';
import { areaSearch, findCells } from './cell-search.js';
import { h, patch, rem } from './dom.js';
import { count, number } from './format.js';
import { CellGrid } from './grid.js';
import { live } from './live.js';
import { CellMap } from './map.js';
import { markIcon } from './marks.js';
import { FAILED, IDLE, ON_AIR, SEVERAL } from './network.js';
import { LTE, NR } from './radios.js';
import { attempt, button, empty, panel } from './widgets.js';

/** Each with the states that it counts. Its mark is the first one's. */
const LEGEND = [
  { name: 'idle', states: [IDLE] }, { name: 'on air', states: [ON_AIR, SEVERAL] },
  { name: 'of them with several', states: [SEVERAL] }, { name: 'failed', states: [FAILED] },
];

const hasNames = () => Boolean(live.health?.cell_names);

/** What else the search takes than a cell. */
function searchExamples() {
  const { network } = live;
  return `${network.hasBothRadios() ? '“enb 2”, “gnb 2”' : network.nrCount ? '“gnb 2”' : '“enb 2”'} or “tac 1”`;
}

/** @returns {View} */
export function cellsPanel() {
  const { network } = live;
  const pointed = h('p', { class: 'pointed', 'aria-live': 'polite' });
  /** @param {string} text */
  const say = (text) => { pointed.textContent = text; };
  const grid = new CellGrid(network,
    { openCell, describeCell, say, openArea: (cell) => find(areaSearch(network, cell)) });
  const map = new CellMap(say);

  let found = network.order, onRadio = found, shown = found, onMap = false, cutShort = false, standIns = 0;
  /** @type {number[] | undefined} the states that are kept */
  let kept;
  /** @type {import('./radios.js').Radio | undefined} */
  let keptRadio;
  const search = h('input', { type: 'search', 'aria-label': 'Search the cells' });

  /** Gives the cells that are just what was typed, or nothing if the typing has gone on. */
  async function searchNow() {
    const text = search.value, result = await findCells(network, text.trim(), hasNames());
    if (text !== search.value) return [];
    ({ found, partial: cutShort } = result);
    draw(true);
    if (onMap) map.fit();
    return result.exact;
  }

  async function openFound() {
    const text = search.value, exact = await searchNow();
    const only = [shown, exact].find((cells) => cells.length === 1);
    if (only && text === search.value) openCell(only[0]);
  }

  const runSearch = coalesced(searchNow);
  search.oninput = runSearch;
  search.onkeydown = (event) => {
    if (event.key === 'Enter') attempt(openFound());
  };

  /** @param {string} text */
  function find(text) {
    search.value = text;
    say('');
    runSearch();
  }

  const summary = h('span', 'muted grow'), modes = h('div', { class: 'segments', role: 'group' });
  const nothing = h('div', 'overlay'), hint = h('span', 'muted', 'One tile a TAC');
  const legend = LEGEND.map(({ name, states }) => {
    const icon = h('span', 'icon'), total = h('b');
    const toggle = button([icon, total, ` ${name}`], () => {
      kept = kept === states ? undefined : states;
      draw(true);
    }, { title: 'Show only these' });
    return { icon, total, toggle, states };
  });
  const radioLegend = [LTE, NR].map((radio) => {
    const icon = h('span', 'icon'), total = h('b');
    const toggle = button([icon, total, ` ${radio.name}`], () => {
      keptRadio = keptRadio === radio ? undefined : radio;
      draw(true);
    }, { title: 'Show only these' });
    return { icon, total, toggle, radio };
  });

  function drawIcons() {
    const usual = network.nrCount && !network.hasBothRadios() ? NR : LTE;
    for (const { icon, states } of legend) icon.replaceChildren(markIcon(states[0], rem(), usual));
    for (const { icon, radio } of radioLegend) icon.replaceChildren(markIcon(IDLE, rem(), radio));
  }

  /** The states are counted among the cells of the radio that is kept. */
  function drawLegend() {
    const totals = onRadio === network.order ? network.totals : network.tally(onRadio);
    for (const { total, toggle, states } of legend) {
      total.textContent = number(states.reduce((sum, state) => sum + totals[state], 0));
      toggle.setAttribute('aria-pressed', String(states === kept));
    }
    const nr = found === network.order ? network.nrCount : network.countNr(found);
    for (const { total, toggle, radio } of radioLegend) {
      total.textContent = number(radio === NR ? nr : found.length - nr);
      toggle.setAttribute('aria-pressed', String(radio === keptRadio));
      toggle.hidden = radio !== keptRadio && !(radio === NR ? network.nrCount : network.hasBothRadios());
    }
  }

  function clear() {
    kept = keptRadio = undefined;
    find('');
  }

  /** @param {boolean} reselect whether other cells may be shown than before */
  function draw(reselect) {
    if (reselect) onRadio = keptRadio ? found.filter((cell) => network.radio(cell) === keptRadio) : found;
    if (reselect || kept) shown = kept ? onRadio.filter((cell) => kept?.includes(network.states[cell])) : onRadio;
    const filtered = Boolean(search.value || kept || keptRadio);
    patch(summary, filtered
      ? [cutShort && 'first ', `${number(shown.length)} of ${number(network.count)} `,
        button('Show all', clear, { class: 'link' })]
      : [count(network.count, 'cell'),
        standIns > 0 && [', ', button(count(standIns, 'stand-in'), () => find('Stand-in'), { class: 'link' })]]);
    patch(modes, [false, true].map((mode) => button(mode ? 'Map' : 'Grid', () => {
      onMap = mode;
      draw(true);
    }, { 'aria-pressed': mode === onMap })));
    drawLegend();
    patch(nothing, !shown.length && (network.count
      ? empty('No cell matches', hasNames() ? `Search for a cell’s identity or name, ${searchExamples()}.`
        : `These cells have no names. Search for an identity, ${searchExamples()}.`)
      : empty('No cells yet', 'In learning mode, cells appear as your CBC names them.')));

    grid.root.hidden = onMap;
    map.root.hidden = !onMap;
    if (onMap) map.show(shown);
    else if (shown !== grid.layout.cells) grid.show(shown);
    else grid.draw();
    hint.hidden = onMap || Boolean(grid.layout.pitch);
  }

  return {
    root: panel('Cells', [summary, search, modes], h('div', 'viewport', grid.root, map.root, nothing, pointed),
      h('footer', 'legend', legend.map(({ toggle }) => toggle),
        h('div', 'radios', radioLegend.map(({ toggle }) => toggle)), hint)),
    update(changed) {
      search.placeholder = `Cell, ${hasNames() ? 'name, ' : ''}${searchExamples()}`;
      if (changed('theme', 'layout')) drawIcons();
      if (changed('layout')) {
        found = search.value ? found.filter((cell) => cell < network.count) : network.order;
        if (search.value) runSearch();
      }
      const before = standIns;
      standIns = Math.min(live.health?.stand_in_cells ?? 0, network.count);
      if (standIns !== before || changed('layout', 'states', 'theme') || (onMap && changed('air'))) {
        draw(changed('layout'));
      }
    },
  };
}

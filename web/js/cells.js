// The panel of cells: a grid or a map, with a search, and a legend that filters by state.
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
import { attempt, button, empty, panel } from './widgets.js';

/** Each with the states that it counts. Its mark is the first one's. */
const LEGEND = [
  { name: 'idle', states: [IDLE] }, { name: 'on air', states: [ON_AIR, SEVERAL] },
  { name: 'of them with several', states: [SEVERAL] }, { name: 'failed', states: [FAILED] },
];

const hasNames = () => Boolean(live.health?.cell_names);

/** @returns {View} */
export function cellsPanel() {
  const { network } = live;
  const pointed = h('p', { class: 'pointed', 'aria-live': 'polite' });
  /** @param {string} text */
  const say = (text) => { pointed.textContent = text; };
  const grid = new CellGrid(network,
    { openCell, describeCell, say, openArea: (cell) => find(areaSearch(network, cell)) });
  const map = new CellMap(say);

  let found = network.order, shown = found, onMap = false, cutShort = false, standIns = 0;
  /** @type {number[] | undefined} the states that are kept */
  let kept;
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

  function clear() {
    kept = undefined;
    find('');
  }

  /** @param {boolean} reselect whether other cells may be shown than before */
  function draw(reselect) {
    if (reselect || kept) shown = kept ? found.filter((cell) => kept?.includes(network.states[cell])) : found;
    const filtered = Boolean(search.value || kept);
    patch(summary, filtered
      ? [cutShort && 'first ', `${number(shown.length)} of ${number(network.count)} `,
        button('Show all', clear, { class: 'link' })]
      : [count(network.count, 'cell'),
        standIns > 0 && [', ', button(count(standIns, 'stand-in'), () => find('Stand-in'), { class: 'link' })]]);
    patch(modes, [false, true].map((mode) => button(mode ? 'Map' : 'Grid', () => {
      onMap = mode;
      draw(true);
    }, { 'aria-pressed': mode === onMap })));
    const totals = found === network.order ? network.totals : network.tally(found);
    for (const { total, toggle, states } of legend) {
      total.textContent = number(states.reduce((sum, state) => sum + totals[state], 0));
      toggle.setAttribute('aria-pressed', String(states === kept));
    }
    patch(nothing, !shown.length && (network.count
      ? empty('No cell matches', hasNames() ? 'Search for a cell’s identity or name, “enb 2” or “tac 1”.'
        : 'These cells have no names. Search for an identity, “enb 2” or “tac 1”.')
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
      h('footer', 'legend', legend.map(({ toggle }) => toggle), hint)),
    update(changed) {
      search.placeholder = `Cell, ${hasNames() ? 'name, ' : ''}“enb 2” or “tac 1”`;
      if (changed('theme')) legend.forEach(({ icon, states }) => icon.replaceChildren(markIcon(states[0], rem())));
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

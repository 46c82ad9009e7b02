// The first screen: MMEs, cells, warnings on air and the latest messages.
import { coalesced } from './api.js';
import { cellsPanel } from './cells.js';
import { h } from './dom.js';
import { live } from './live.js';
import { noMessagesYet } from './messages.js';
import { mmesPanel } from './mmes.js';
import { merged, readRecords } from './records.js';
import { SequenceChart } from './sequence.js';
import { warningsPanel } from './warnings.js';
import { panel } from './widgets.js';

const LATEST = 40;

/** @returns {View} */
function latestPanel() {
  const chart = new SequenceChart();
  /** @type {Entry[] | undefined} what the websocket does not have, as after a restart */
  let stored;
  const draw = () => chart.show(merged(stored ?? [], live.entries.slice(-LATEST)).slice(-LATEST),
    stored && noMessagesYet());
  const read = coalesced(async () => {
    stored = (await readRecords({}, LATEST).catch(() => ({ entries: [] }))).entries;
    draw();
  });
  return {
    root: panel('Latest messages', h('a', { href: '#messages' }, 'All messages'), chart.root),
    update(changed) {
      if (changed('fresh')) {
        stored = undefined;
        read();
      }
      if (changed('records', 'tick')) draw();
    },
  };
}

/** @returns {View} */
export function overviewView() {
  const panels = [mmesPanel(), cellsPanel(), warningsPanel(), latestPanel()];
  return {
    root: h('div', 'view overview', panels.map(({ root }) => root)),
    update: (changed) => panels.forEach(({ update }) => update(changed)),
  };
}

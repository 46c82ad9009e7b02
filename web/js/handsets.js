// Simulated handsets: where each is, and what its screen has shown.
import { h, patch } from './dom.js';
import { clock, count, instant, numeric, reference, words } from './format.js';
import { addHandset, moveHandset, removeHandset } from './handset-store.js';
import { live } from './live.js';
import { CellMap } from './map.js';
import { FAILED } from './network.js';
import { NR, radioOfName } from './radios.js';
import { attempt, button, chip, empty, field, form, panel, refusal, warningText } from './widgets.js';

const SHOWN_HANDSETS = 60, SHOWN_ALERTS = 20;

/** @param {Handset} handset */
function screen({ cell, alerts }) {
  const served = live.network.states[live.network.find(cell)] !== FAILED;
  const newestFirst = alerts.map((alert, i) => ({ alert, i })).reverse().slice(0, SHOWN_ALERTS);
  return h('div', { class: 'screen', tabindex: 0 },
    h('p', 'spread bar', h('span', {}, served ? cell : 'No service'), h('span', {}, count(alerts.length, 'alert'))),
    newestFirst.map(({ alert, i }) => h('div', { key: `${i}-${alert.time}`, class: 'alert' },
      h('h4', {}, alert.name), warningText(alert),
      h('p', { class: 'muted', title: `Received in ${alert.cell}` },
        `${clock(instant(alert.time))} · ${reference(alert)}`))),
    !alerts.length && h('p', 'quiet', 'No alerts'));
}

/** @param {Handset} handset */
function phone(handset) {
  const { name, cell, languages, lat, lon } = handset;
  return h('article', { key: name, class: 'phone', 'aria-label': name },
    h('header', 'spread', h('h3', 'clipped', h('bdi', {}, name)),
      radioOfName(cell) === NR && h('span', 'grow', chip(NR.name, 'info', 'It camps on an NR cell')),
      button('Remove', () => attempt(removeHandset(name)), { class: 'small' })),
    screen(handset),
    form({}, (values) => moveHandset(name, { cell: numeric(values.cell), languages: words(values.languages) }),
      field('Cell', h('input', { name: 'cell', value: cell, required: true })),
      field('Languages', h('input', { name: 'languages', value: languages.join(' ') })),
      h('button', {}, 'Move'), refusal()),
    lat !== null && h('p', 'muted', `at ${lat.toFixed(4)}, ${lon?.toFixed(4)}`));
}

/** @returns {View} */
export function handsetsView() {
  const pointed = h('p', 'pointed'), phones = h('div', 'scroll phones');
  const map = new CellMap((text) => { pointed.textContent = text; });
  const cellInput = h('input', { name: 'cell' });
  const adding = form({ class: 'toolbar', 'aria-label': 'New handset' },
    ({ name, cell, languages }) =>
      addHandset({ name, cell: numeric(cell || cellInput.placeholder), languages: words(languages) }),
    field('Name', h('input', { name: 'name', placeholder: 'Any' })), field('Cell', cellInput),
    field('Languages', h('input', { name: 'languages', value: 'en' })),
    h('button', 'primary', 'Add handset'), refusal());

  return {
    root: h('div', 'view handsets', panel('Handsets', null, adding, phones),
      panel('Map', h('span', 'muted', 'Drag a handset to move it'), h('div', 'viewport', map.root, pointed))),
    update(changed) {
      const { handsetList, network } = live, more = handsetList.length - SHOWN_HANDSETS;
      if (changed('layout')) cellInput.placeholder = network.count ? network.ecgi(network.order[0]) : '';
      if (changed('handsetList', 'states', 'air', 'theme')) map.show(network.order, handsetList.slice(-SHOWN_HANDSETS));
      if (!changed('handsetList', 'states')) return;
      patch(phones, handsetList.slice(-SHOWN_HANDSETS).map(phone), more > 0 && h('p', 'muted', `and ${more} older`),
        !handsetList.length && empty('No handsets yet',
          'Add one above, then send an alert to its cell. Like a real phone, it shows each warning once.'));
    },
  };
}

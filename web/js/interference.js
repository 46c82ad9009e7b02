// What a person does to the network stops a suite or a driven run, so the page says so first.
import { send } from './api.js';
import { h } from './dom.js';
import { live } from './live.js';
import { attempt, confirm } from './widgets.js';

/** Nothing, unless one is going on. */
export function interferenceWarning() {
  const { suite, driven } = live.judge;
  return Boolean(suite || driven) && h('p', 'banner warn wide',
    `A ${suite ? 'suite' : 'run'} is going on. This stops it, and the case that it has reached is inconclusive.`);
}

/**
 * @param {string} label of the button that was pressed
 * @param {Record<string, unknown>} event
 */
export function fire(label, event) {
  const act = () => send('POST', '/events', event), warning = interferenceWarning();
  if (warning) confirm(`${label}?`, label, act, warning);
  else attempt(act());
}

// The rules in force, in order, with their hits.
import { send } from './api.js';
import { h, patch } from './dom.js';
import { count, number } from './format.js';
import { hitsOf, isUsedUp, live, readRules, rulesAreLocked } from './live.js';
import { anyPeer } from './radios.js';
import { rearrange, ruleEditor } from './rule-editor.js';
import { attempt, button, chip, empty, panel, table } from './widgets.js';

const SHOWN_RULES = 500;

/**
 * @param {unknown} value
 * @returns {string}
 */
function brief(value) {
  if (Array.isArray(value)) return `[${value.map(brief).join(', ')}]`;
  if (value === null || typeof value !== 'object') return String(value);
  return `{${Object.entries(value).map(([key, member]) => `${key}: ${brief(member)}`).join(', ')}}`;
}

/** @param {object | undefined} object */
const terms = (object) => Object.entries(object ?? {}).filter(([, value]) => value !== undefined)
  .map(([key, value]) => h('div', 'term', h('span', 'muted', `${key} `), brief(value)));

/**
 * No URL can name "." or "..".
 * @param {string} name
 */
const remove = (name) => (/^\.\.?$/.test(name) ? rearrange(name, (rules, at) => rules.splice(at, 1))
  : send('DELETE', `/rules/${encodeURIComponent(name)}`));

/**
 * @param {Rule} rule
 * @param {number} index
 * @param {(rule: Rule) => void} edit
 */
function row(rule, index, edit) {
  const { name, when, then, skip, times, probability } = rule, locked = rulesAreLocked();
  const conditions = terms({ ...when, skip, times, probability });
  const props = { class: 'small', disabled: locked };
  const raise = () => rearrange(name, (rules, at) => rules.splice(Math.max(0, at - 1), 0, ...rules.splice(at, 1)));
  return h('tr', { key: name },
    h('td', 'muted', index + 1),
    h('th', { scope: 'row' }, h('bdi', {}, name), isUsedUp(rule, index) && [' ', chip('used up')]),
    h('td', {}, conditions.length ? conditions : h('span', 'muted', 'always')),
    h('td', {}, [then].flat().map((action) =>
      h('div', 'action', terms(Object.keys(action).length ? action : { answer: 'accept' })))),
    h('td', 'hits', number(hitsOf(rule, index))),
    h('td', {}, h('div', 'actions',
      button('Up', () => attempt(raise()), { ...props, disabled: locked || !index, title: 'Try it earlier' }),
      button('Edit', () => edit(rule), props),
      button('Delete', () => attempt(remove(name)), props))));
}

/** @returns {View} */
export function rulesView() {
  const editor = ruleEditor(), body = h('div', 'scroll');
  return {
    root: h('div', 'view rules', panel('Rules', h('span', 'muted', 'The first that matches a request decides'), body),
      editor.root),
    update(changed) {
      const { ruleList, rules } = live;
      // The websocket carries the hits of the first rules alone.
      if (changed('tick') && rules.count > rules.hits.length && live.connection === 'live') readRules();
      if (!changed('rules', 'ruleList', 'judge')) return;
      editor.update();
      patch(body,
        rules.staged && h('p', 'banner info', 'A ', h('a', { href: '#cases' }, 'test case'),
          ` is running, with ${count(rules.count, 'rule')} of its own. Yours come back when it ends.`),
        !rules.staged && rulesAreLocked() && h('p', 'banner info', 'A ', h('a', { href: '#cases' }, 'test case'),
          ' is running, so the rules cannot be changed.'),
        ruleList.length
          ? table(['#', 'Name', 'When', 'Then', 'Hits', ''],
            ruleList.slice(0, SHOWN_RULES).map((rule, index) => row(rule, index, editor.edit)))
          : !rules.staged && empty('No rules',
            `Every ${anyPeer(live.mmes)} behaves as the standard says. To change that, add a rule in the editor.`),
        ruleList.length > SHOWN_RULES && h('p', 'muted padded', `and ${number(ruleList.length - SHOWN_RULES)} more`));
    },
  };
}

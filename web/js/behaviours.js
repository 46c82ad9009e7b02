// An MME's one-click behaviours. Each is an ordinary rule, named for the MME, that goes before all others.
import { send } from './api.js';
import { h } from './dom.js';
import { CAUSES } from './format.js';
import { isUsedUp, live, rulesAreLocked } from './live.js';
import { radioOfMme } from './radios.js';
import { attempt, button, field, options } from './widgets.js';

/**
 * @typedef {object} Behaviour
 * @property {string} label
 * @property {string} about
 * @property {(value: string) => Partial<Rule>} rule
 * @property {(then: any) => unknown} read the setting of a rule's action, if the action is of this behaviour
 * @property {{label: string, initial: string, choices: string[]}} [setting]
 */

/** @type {Behaviour} */
const ACCEPT = {
  label: 'Accept',
  about: 'Answers and broadcasts as the standard says',
  rule: () => ({ then: { answer: 'accept' } }),
  read: (then) => then.answer === 'accept',
};

/** @type {Behaviour[]} */
const FAULTS = [{
  label: 'Error',
  about: 'Refuses every request',
  rule: (cause) => ({ then: { answer: 'error', cause } }),
  read: (then) => then.answer === 'error' && then.cause,
  setting: { label: 'Cause', initial: 'mme-capacity-exceeded', choices: CAUSES.slice(1) },
}, {
  label: 'Delay',
  about: 'Acts at once, and answers late',
  rule: (delay) => ({ then: { delay } }),
  read: (then) => then.delay,
  setting: { label: 'Answer after', initial: '5s', choices: ['1s', '2s', '5s', '12s', '30s', '1m'] },
}, {
  label: 'Silence',
  about: 'Neither acts nor answers',
  rule: () => ({ then: { answer: 'silence' } }),
  read: (then) => then.answer === 'silence',
}, {
  label: 'Partial cancel',
  about: 'A stop leaves the warning on air in some cells, which are missing from the Broadcast Cancelled list',
  rule: (percent) => ({ when: { request: 'stop' }, then: { fail: { percent: Number(percent) } } }),
  read: (then) => then.fail?.percent,
  setting: { label: 'Stop fails in (% of cells)', initial: '50', choices: ['10', '25', '50', '75'] },
}];

/** @param {string} mme */
const ruleName = (mme) => `dashboard-${mme}`;

/**
 * @param {Rule} rule
 * @param {string} mme
 */
function concerns({ when }, mme) {
  const radio = radioOfMme(live.mmes.find(({ name }) => name === mme)).key;
  return [when?.mme ?? mme].flat().includes(mme) && (when?.radio ?? radio) === radio;
}

/**
 * @param {string} mme
 * @param {boolean} [associates] whether the rules for associations are wanted, in place of those for requests
 */
const rulesFor = (mme, associates = false) => live.ruleList.filter((rule, index) => !isUsedUp(rule, index)
  && concerns(rule, mme) && [rule.when?.request].flat().includes('associate') === associates);

/** @param {Rule} rule */
const linkTo = (rule) => h('a', { href: '#rules' }, h('bdi', {}, rule.name));

/**
 * @param {string} mme
 * @param {Behaviour} behaviour
 * @param {any} value
 */
function ruleOf(mme, behaviour, value) {
  const { when, then } = behaviour.rule(value);
  return { name: ruleName(mme), when: { mme, ...when }, then };
}

/**
 * @param {string} mme
 * @param {Behaviour} behaviour
 * @param {string} value
 */
function choose(mme, behaviour, value) {
  const name = ruleName(mme), rules = rulesFor(mme);
  // Accepting needs a rule only to override others.
  if (behaviour === ACCEPT && rules.every((rule) => rule.name === name)) {
    if (rules.length) attempt(send('DELETE', `/rules/${encodeURIComponent(name)}`));
    return;
  }
  attempt(send('POST', '/rules', ruleOf(mme, behaviour, value)));
}

/**
 * Whether the rule is just what that button makes. One that has been edited may apply to less.
 * @param {Rule} rule
 * @param {string} mme
 * @param {Behaviour} behaviour
 */
const isMadeBy = ({ name, ...rest }, mme, behaviour) => JSON.stringify({ name, ...rest, hits: undefined }) ===
  JSON.stringify(ruleOf(mme, behaviour, behaviour.read(rest.then ?? {})));

/**
 * @param {string} words
 * @param {Rule[]} rules
 */
const ruleLine = (words, [first, ...others]) => first &&
  h('p', 'muted clipped', words, linkTo(first), others.length > 0 && ` and ${others.length} more`);

/** @param {string} mme */
export function behaviourControls(mme) {
  const rules = rulesFor(mme), [first, ...others] = rules, locked = rulesAreLocked();
  const current = first ? [...FAULTS, ACCEPT].find((each) => isMadeBy(first, mme, each)) : ACCEPT;
  const value = String(current?.read(first?.then ?? {}));
  const setting = current?.setting;
  const decided = first?.when?.request;
  const left = decided ? others.filter((rule) => rule.when?.request !== decided) : [];
  const buttons = [ACCEPT, ...FAULTS].map((each) =>
    button(each.label, () => each === current || choose(mme, each, each.setting?.initial ?? ''), {
      title: each.about, disabled: locked, class: each === ACCEPT ? '' : 'fault', 'aria-pressed': each === current,
    }));
  return [
    h('div', { class: 'behaviours', role: 'group', 'aria-label': `Behaviour of ${mme}` }, buttons),
    setting && field(setting.label,
      h('select', { disabled: locked, onchange: (event) => choose(mme, current, event.target.value) },
        options([...new Set([...setting.choices, value])], value)), 'inline'),
    locked ? h('p', 'muted', 'A ', h('a', { href: '#cases' }, 'test case'), ' is in control.') : [
      current ? ruleLine('Writes scripted by ', left) : ruleLine('Scripted by ', rules),
      ruleLine('Associations scripted by ', rulesFor(mme, true)),
    ],
  ];
}

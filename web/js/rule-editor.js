// The editor of one rule, as JSON, with examples to start from. The server does the validating.
import { Refusal, list, send } from './api.js';
import { h } from './dom.js';
import { live, rulesAreLocked } from './live.js';
import { button, facts, field, form, options, panel, refusal, toast } from './widgets.js';

/** @type {Record<string, (mme: string) => Rule>} */
const EXAMPLES = {
  'Answer late, once': (mme) =>
    ({ name: 'late-once', when: { mme, request: 'write-replace' }, times: 1, then: { delay: '12s' } }),
  'Refuse twice, then accept': () =>
    ({ name: 'refuse-twice', times: 2, then: { answer: 'error', cause: 'mme-capacity-exceeded' } }),
  'Broadcast, but never answer': (mme) =>
    ({ name: 'no-answer', when: { mme }, then: { answer: 'silence', apply: true } }),
  'Lose one request in five': () => ({ name: 'lossy', probability: 0.2, then: { answer: 'silence' } }),
  'Leave cells out of a stop’s report': () =>
    ({ name: 'short-report', when: { request: 'stop' }, then: { indication: { omit: { percent: 30 } } } }),
  'Drop five associations at once': (mme) =>
    ({ name: 'drop', when: { mme, request: 'associate' }, times: 5, then: { association: 'abort' } }),
  'Answer twice': () => ({ name: 'echo', then: { copies: 2 } }),
};

/** @param {string[]} names */
const keys = (...names) => names.map((name) => [h('code', {}, name), ' ']);

const CRIB = {
  when: keys('mme', 'radio', 'peer', 'request', 'message_identifier', 'serial_number', 'tac', 'cell', 'has_ie'),
  'how often': keys('skip', 'times', 'probability'),
  then: keys('answer', 'cause', 'delay', 'apply', 'copies', 'not_understood', 'unknown_tais', 'fail', 'indication',
    'tamper', 'events', 'association', 'for'),
  answer: keys('accept', 'error', 'silence', 'error-indication'),
  association: keys('accept', 'abort', 'shutdown', 'stall'),
};

/**
 * A rule as its author wrote it.
 * @param {Rule} rule
 */
const written = (rule) => ({ ...rule, hits: undefined });

/**
 * Changes the list of rules in force now, which another browser may have changed. Those that stay in it as their names
 * go on counting.
 * @param {string} name
 * @param {(rules: (Rule | string)[], index: number) => unknown} change is given the place of the rule of that name
 */
export async function rearrange(name, change) {
  const rules = (await list('/rules')).map((rule) => rule.name);
  const index = rules.indexOf(name);
  if (index < 0) throw new Error(`The rule "${name}" is no longer there.`);
  change(rules, index);
  await send('PUT', '/rules', rules);
}

/** @param {string} text */
function parse(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON: ${/** @type {Error} */ (error).message}`);
  }
}

export function ruleEditor() {
  const text = h('textarea', { name: 'rule', class: 'code', spellcheck: 'false', 'aria-label': 'The rule, as JSON' });
  const why = refusal(), save = h('button', 'primary');
  const example = h('select', { onchange: () => edit() }, options(Object.keys(EXAMPLES)));
  const cancel = button('Cancel', () => edit());
  /** @type {string | undefined} the name of the rule that is being changed */
  let editing;
  /** The rule that the user knows will be replaced, as text. */
  let replaces = '';

  /** @param {Rule} [rule] or none, for a new one */
  function edit(rule) {
    editing = rule?.name;
    replaces = rule ? JSON.stringify(written(rule)) : '';
    text.value = JSON.stringify(rule ? written(rule) : EXAMPLES[example.value](live.mmes[0].name), null, 2);
    why.textContent = '';
    save.textContent = rule ? 'Save rule' : 'Add rule';
    cancel.hidden = !rule;
    if (rule) text.focus();
  }

  /**
   * Refuses once to replace a rule that is not as the user last saw it.
   * @param {unknown} name
   */
  async function checkReplaced(name) {
    const other = (await list('/rules')).find((rule) => rule.name === name);
    if (!other || JSON.stringify(written(other)) === replaces) return;
    replaces = JSON.stringify(written(other));
    throw new Error(`${editing ? 'This rule has been changed elsewhere' : 'There is a rule of this name'}, as the ` +
      `list shows. Press ${save.textContent} again to replace it.`);
  }

  /**
   * Says where in the rule the fault is, whichever place that has in the list.
   * @param {Error} error
   */
  function placeInRule(error) {
    const path = error instanceof Refusal && error.field.replace(/^\[\d+\]\.?/, '');
    throw path ? new Error(`In ${path}: ${error.message}`) : error;
  }

  async function submit() {
    const rule = parse(text.value), name = editing;
    await checkReplaced(name ?? rule?.name);
    await (name ? rearrange(name, (rules, index) => rules.splice(index, 1, rule)) : send('POST', '/rules', rule))
      .catch(placeInRule);
    replaces = JSON.stringify({ name: rule.name, ...rule });
    toast('The rule is in force.');
    if (name) edit();
  }

  return {
    edit,
    root: panel('Editor', field('Start from', example, 'inline'), form({ class: 'editor' }, submit, text, why,
      h('footer', {}, h('span', 'muted grow', 'A new rule goes first.'), cancel, save), facts(CRIB))),
    update() {
      if (!save.textContent) edit();
      save.disabled = rulesAreLocked();
    },
  };
}

// The small parts that every view is made of.
import { Refusal } from './api.js';
import { h } from './dom.js';
import { reference } from './format.js';

/** @typedef {import('./dom.js').Props} Props */

// A click changes what lies under the pointer, so the second of a double click would press something else.
addEventListener('click', (event) => {
  if (event.detail < 2 || !(event.target instanceof Element && event.target.closest('button'))) return;
  event.preventDefault();
  event.stopPropagation();
}, true);

/**
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Props} [props]
 */
export const button = (label, onclick, props = {}) => h('button', { type: 'button', onclick, ...props }, label);

/**
 * @param {string} title
 * @param {Child} tools what stands beside the title
 * @param {Child[]} body
 */
export const panel = (title, tools, ...body) =>
  h('section', { class: 'panel', 'aria-label': title }, h('header', {}, h('h2', {}, title), tools), body);

/**
 * An empty state: what is missing, and what to do next.
 * @param {string} title
 * @param {Child[]} advice
 */
export const empty = (title, ...advice) => h('div', 'empty', h('strong', {}, title), h('p', {}, advice));

/**
 * @param {Child} text
 * @param {string} [tone] good, bad, warn, air, info, open or waived
 * @param {string} [title]
 */
export const chip = (text, tone = '', title = undefined) => h('span', { class: `chip ${tone}`, title }, text);

/**
 * A heading and what stands under it; nothing if `shown` is false or 0.
 * @param {string} title
 * @param {boolean | number} shown
 * @param {Child[]} body
 */
export const part = (title, shown, ...body) => Boolean(shown) &&
  h('section', { key: title, class: 'part', 'aria-label': title }, h('h3', 'section', title), body);

/** @param {string[]} lines */
export const bullets = (lines) => h('ul', 'bullets', lines.map((line) => h('li', {}, line)));

/**
 * Names and values. A row with no value is left out.
 * @param {Record<string, Child>} rows
 */
export const facts = (rows) => h('dl', 'facts', Object.entries(rows)
  .map(([name, value]) => (value || value === 0) && [h('dt', {}, name), h('dd', {}, value)]));

/**
 * @param {string} label
 * @param {Child} control
 * @param {string} [className]
 */
export const field = (label, control, className = '') =>
  h('label', `field ${className}`, h('span', {}, label), control);

/**
 * @param {(string | [string | number, string])[]} choices each a value, or a value and its label
 * @param {string | number} [chosen]
 */
export const options = (choices, chosen) => choices.map((choice) => {
  const [value, label] = Array.isArray(choice) ? choice : [choice, choice];
  return h('option', { value, selected: value === chosen }, label);
});

/**
 * @param {string[]} headings
 * @param {Child} rows
 */
export const table = (headings, rows) => h('table', {},
  h('thead', {}, h('tr', {}, headings.map((heading) => h('th', {}, heading)))), h('tbody', {}, rows));

/**
 * Why a form was refused, after the label of the field at fault.
 * @param {HTMLFormElement} target
 * @param {Error} error
 */
function inOwnWords(target, error) {
  const names = error instanceof Refusal ? error.field.split(/[.[\]]+/) : [];
  const control = [...target.querySelectorAll('[name]')]
    .find((each) => names.includes(each.getAttribute('name') ?? ''));
  const label = control?.closest('.field')?.firstChild?.textContent;
  return label ? `${label}: ${error.message}` : error.message;
}

/** @type {WeakSet<HTMLFormElement>} */
const submitting = new WeakSet();

/**
 * A form whose `submit` gets the fields' trimmed values by name. What that throws is shown by the form's refusal().
 * @param {Props} props
 * @param {(values: Record<string, string>) => Promise<unknown>} submit
 * @param {Child[]} children
 */
export function form(props, submit, ...children) {
  /** @param {SubmitEvent & { currentTarget: HTMLFormElement }} event */
  async function onsubmit(event) {
    event.preventDefault();
    const target = event.currentTarget;
    if (submitting.has(target)) return;
    submitting.add(target);
    const values = [...new FormData(target)].map(([name, value]) => [name, String(value).trim()]);
    /** @param {string} text */
    const say = (text) => target.querySelector('output')?.replaceChildren(text);
    say('');
    await submit(Object.fromEntries(values)).catch((error) => say(inOwnWords(target, error)));
    submitting.delete(target);
  }
  return h('form', { ...props, onsubmit }, children);
}

/** Where a form shows why it was refused. */
export const refusal = () => h('output', { class: 'refusal', role: 'alert' });

/**
 * A warning's text, which may run either way.
 * @param {Warning} warning
 */
export const warningText = ({ text, language, coding, etws, trigger }) => (text
  ? h('p', { class: 'warning-text', dir: 'auto', lang: language }, text)
  : h('p', 'muted', trigger ? `Handsets check again: ${trigger.warnings.map(reference).join(', ') || 'nothing'}.`
    : etws && !coding ? 'A primary notification, with no text.' : 'No readable text.'));

/**
 * Shows a modal dialog, which leaves the page when it closes.
 * @param {string} title
 * @param {Child[]} body
 */
export function openDialog(title, ...body) {
  const dialog = h('dialog', { 'aria-label': title }, h('h2', {}, title), body);
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * @param {string} question
 * @param {string} label of the button that says yes
 * @param {() => Promise<unknown>} act
 * @param {Child[]} body
 */
export function confirm(question, label, act, ...body) {
  const dialog = openDialog(question, form({}, () => act().then(() => dialog.close()), body, refusal(),
    h('footer', {}, button('Cancel', () => dialog.close()), h('button', 'danger', label))));
}

export const toasts = h('div', { class: 'toasts', role: 'status' });

/**
 * @param {string} text
 * @param {string} [tone]
 */
export function toast(text, tone = '') {
  const note = h('div', `toast ${tone}`, text);
  toasts.replaceChildren(note);
  setTimeout(() => note.remove(), tone ? 10000 : 4000);
}

/**
 * Waits for a command, and tells the user if it fails.
 * @param {Promise<unknown>} command
 */
export const attempt = (command) => command.catch((error) => toast(error.message, 'bad'));

/**
 * Gives a function that is told what a pane now shows, and scrolls to the top when that is another thing.
 * @param {HTMLElement} pane
 * @returns {(subject: unknown) => void}
 */
export function scrollToNew(pane) {
  /** @type {unknown} */
  let last;
  return (subject) => {
    if (subject !== last) pane.scrollTop = 0;
    last = subject;
  };
}

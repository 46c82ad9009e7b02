// Every message as a sequence chart, with filters, a pause, earlier pages from the journal, and the capture.
import { apiUrl, coalesced } from './api.js';
import { openDecode } from './decode.js';
import { h, patch } from './dom.js';
import { MESSAGE_TYPES, count, numeric } from './format.js';
import { live } from './live.js';
import { allPeers, anyPeer } from './radios.js';
import { merged, readRecords } from './records.js';
import { SequenceChart } from './sequence.js';
import { openTestAlert } from './test-alert.js';
import { attempt, button, empty, options, panel, toast } from './widgets.js';

/** Rows are drawn, and read from the journal, this many at a time. */
const PAGE = 200;
/** A busy chart is drawn no more often than this, in milliseconds. */
const REDRAW_MS = 250;

export function noMessagesYet() {
  const address = live.mmes.flatMap(({ listen }) => listen)[0];
  return empty('No messages yet',
    address ? ['Point your CBC at ', h('code', {}, address)] : `Let the ${allPeers(live.mmes)} dial your CBC`,
    ', or ', button('send a test alert', openTestAlert, { class: 'link' }), '.');
}

/**
 * An identifier as it is printed anywhere: 4371, 0x1113, or with its serial as 4371/0x4010.
 * @param {string} text
 * @returns {{message_identifier?: number, serial_number?: number} | undefined} nothing if it is not one
 */
function readReference(text) {
  const parts = text.split('/').map((part) => part.trim()).filter(Boolean).map(numeric).map(Number);
  const good = parts.length <= 2 && parts.every((part) => Number.isInteger(part) && part >= 0 && part <= 0xffff);
  return good ? { message_identifier: parts[0], serial_number: parts[1] } : undefined;
}

/** @returns {View} */
export function messagesView() {
  const chart = new SequenceChart();
  const filters = {
    mme: h('select', { 'aria-label': 'MME' }),
    type: h('select', { 'aria-label': 'Type' }, options([['', 'Every type'], ...Object.entries(MESSAGE_TYPES)])),
    rule: h('select', { 'aria-label': 'Rule' }),
    reference: h('input', { class: 'identifier', 'aria-label': 'Identifier', placeholder: 'Identifier' }),
  };
  /** Named as the API's filters, so that the chart and the capture agree. */
  const query = () => ({
    mme: filters.mme.value, type: filters.type.value, rule: filters.rule.value,
    ...readReference(filters.reference.value),
  });
  const tools = h('div', 'actions'), summary = h('span', 'muted grow');
  /** @type {Entry[] | undefined} the latest that match; nothing until they have been read */
  let latest;
  /** @type {Entry[] | undefined} what stands still during a pause */
  let frozen;
  /** Grows when what is being read is no longer wanted. */
  let edition = 0;

  /** @param {Entry} entry */
  const matches = (entry) => Object.entries(query())
    .every(([key, value]) => value === '' || value === undefined || entry[/** @type {keyof Entry} */ (key)] === value);

  // The websocket leaves records out in a burst, so it stands in only for a journal that cannot store or be read.
  const read = coalesced(async () => {
    // A read may have waited its turn while the identifier was being typed.
    if (!readReference(filters.reference.value)) return;
    const asked = edition;
    const page = await readRecords(query(), PAGE).catch(() => undefined);
    if (asked !== edition) return;
    const sound = page && live.health?.status !== 'degraded';
    latest = merged(sound ? [] : [...latest ?? [], ...live.entries.filter(matches)], page?.entries ?? []).slice(-PAGE);
    draw();
  }, REDRAW_MS);

  function startAgain() {
    edition++;
    latest = undefined;
    freeze(undefined);
    read();
  }

  /**
   * @param {number | undefined} before an id
   * @returns {Promise<Entry[]>}
   */
  async function readBefore(before) {
    const { entries, from } = await readRecords({ ...query(), before }, PAGE);
    return entries.length || !from ? entries : readBefore(from);
  }

  /** Pauses, since rows that arrive would push the earlier ones out again. */
  async function showEarlier() {
    const before = frozen = frozen ?? latest ?? [];
    const earlier = await readBefore(before[0]?.id);
    if (frozen !== before) return;
    toast(earlier.length ? `${count(earlier.length, 'earlier row')} added above.`
      : 'The journal has no earlier messages.');
    chart.keepingPlace(() => freeze(earlier.concat(before)));
  }

  /** @param {Entry[] | undefined} entries */
  function freeze(entries) {
    frozen = entries;
    chart.following = !entries;
    draw();
  }

  function pauseNote() {
    const newest = frozen?.[frozen.length - 1]?.id ?? 0, missed = (latest ?? []).filter(({ id }) => id > newest);
    const more = missed.length === PAGE ? 'at least ' : '';
    return `Paused, ${more}${count(missed.filter(({ type }) => type).length, 'new message')}`;
  }

  function whenEmpty() {
    if (!readReference(filters.reference.value)) {
      return empty('That is no identifier', 'One is a number from 0 to 65535, such as 4371 or 0x1113.');
    }
    return latest && (Object.values(filters).some(({ value }) => value)
      ? empty('No message matches', 'Clear a filter to see more.') : noMessagesYet());
  }

  function draw() {
    const entries = frozen ?? latest ?? [], readable = Boolean(readReference(filters.reference.value));
    summary.textContent = frozen ? pauseNote() : '';
    filters.reference.setAttribute('aria-invalid', String(!readable));
    patch(tools,
      button('Earlier', () => attempt(showEarlier()),
        { title: 'Read earlier messages from the journal', disabled: !latest }),
      button(frozen ? 'Resume' : 'Pause', () => freeze(frozen ? undefined : entries),
        { class: frozen ? 'primary' : '', disabled: !latest }),
      h('a', { class: 'button', href: apiUrl('/capture.pcapng', query()), download: 'mmesim.pcapng', hidden: !readable,
        title: 'The messages that match, for Wireshark' }, 'Download capture'),
      button('Decode', openDecode, { title: 'Decode PDUs that you paste' }));
    chart.show(entries, whenEmpty());
  }

  for (const select of [filters.mme, filters.type, filters.rule]) select.onchange = startAgain;
  filters.reference.oninput = startAgain;

  /**
   * @param {HTMLSelectElement} select
   * @param {string} all
   * @param {string[]} names
   */
  const offer = (select, all, names) => patch(select,
    options([['', all], ...new Set([...names, select.value].filter(Boolean))], select.value));

  return {
    root: h('div', 'view', panel('Messages', [summary, Object.values(filters), tools], chart.root)),
    update(changed) {
      if (changed('mmes')) offer(filters.mme, `Every ${anyPeer(live.mmes)}`, live.mmes.map(({ name }) => name));
      if (changed('ruleList')) offer(filters.rule, 'Any rule', live.ruleList.slice(0, PAGE).map(({ name }) => name));
      if (changed('fresh')) startAgain();
      else if (changed('records')) read();
      else if (changed('tick')) draw();
    },
  };
}

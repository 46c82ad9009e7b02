// Numbers, times and protocol values as words. Times and durations are in microseconds, as on the websocket.

export const SECOND = 1e6;

const numbers = new Intl.NumberFormat('en');

/** @param {number} value */
export const number = (value) => numbers.format(value);

/**
 * @param {number} value
 * @param {string} noun
 */
export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? '' : 's'}`;

/**
 * @param {number} value
 * @param {number} [digits]
 */
export const hex = (value, digits = 4) => `0x${value.toString(16).padStart(digits, '0')}`;

/** @param {{message_identifier?: number | null, serial_number?: number | null}} warning */
export const reference = ({ message_identifier: identifier, serial_number: serial }) =>
  [identifier, typeof serial === 'number' ? hex(serial) : null].filter((part) => part || part === 0).join('/');

/** @param {string} text RFC 3339 */
export const instant = (text) => Date.parse(text) * 1000 + Number(/\.\d{3}(\d{3})/.exec(text)?.[1] ?? 0);

/**
 * The local time of day.
 * @param {number} time
 * @param {boolean} [precise] to the millisecond
 */
export function clock(time, precise = false) {
  const date = new Date(Math.floor(time / 1000));
  const text = date.toTimeString().slice(0, 8);
  return precise ? `${text}.${String(date.getMilliseconds()).padStart(3, '0')}` : text;
}

/**
 * The same, after the date unless that is today.
 * @param {number} time
 */
export function dateAndClock(time) {
  const date = new Date(Math.floor(time / 1000));
  const day = date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year: 'numeric' });
  return date.toDateString() === new Date().toDateString() ? clock(time) : `${day}, ${clock(time)}`;
}

/** @param {number} span */
export function duration(span) {
  const seconds = span / SECOND;
  if (seconds < 0.9995) return `${(span / 1000).toFixed(span < 9950 ? 1 : 0)} ms`;
  if (seconds < 120) return `${Number(seconds.toFixed(1))} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return `${Number((seconds / 3600).toFixed(1))} h`;
}

/** @param {number} span */
export const countdown = (span) => duration(Math.max(1, Math.ceil(span / SECOND)) * SECOND);

/** @param {{sent: number, requested: number, period: number}} timing */
export const progress = ({ sent, requested, period }) => [
  requested ? `sent ${number(sent)} of ${number(requested)}` : `sent ${number(sent)}`,
  period ? `every ${period} s` : '',
].filter(Boolean).join(', ');

/** @param {Warning['serial']} serial */
export const serialFields = (serial) =>
  `${serial.scope === 'plmn' ? 'PLMN' : serial.scope.replace('-', ' ')} scope, ` +
  `code ${serial.message_code}, update ${serial.update_number}`;

/** @param {NonNullable<Warning['etws']>} etws */
export const etwsType = ({ type, user_alert: alert, popup }) =>
  [type.replace(/-/g, ' '), alert && 'user alert', popup && 'popup'].filter(Boolean).join(', ');

/** @param {Point} point */
export const position = ({ lat, lon }) => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;

/** TS 29.168 4.3.4.3.2, by number. */
export const CAUSES = [
  'message-accepted', 'parameter-not-recognised', 'parameter-value-invalid', 'valid-message-not-identified',
  'tracking-area-not-valid', 'unrecognised-message', 'missing-mandatory-element', 'mme-capacity-exceeded',
  'mme-memory-exceeded', 'warning-broadcast-not-supported', 'warning-broadcast-not-operational',
  'message-reference-already-used', 'unspecified-error', 'transfer-syntax-error', 'semantic-error',
  'message-not-compatible-with-receiver-state', 'abstract-syntax-error-reject',
  'abstract-syntax-error-ignore-and-notify', 'abstract-syntax-error-falsely-constructed-message',
];

/** @param {number} value */
export const cause = (value) => (CAUSES[value] ? `${value} (${CAUSES[value]})` : String(value));

/** @type {Record<string, string>} */
export const MESSAGE_TYPES = {
  'write-replace-warning-request': 'Write-Replace Request',
  'write-replace-warning-response': 'Write-Replace Response',
  'write-replace-warning-indication': 'Write-Replace Indication',
  'stop-warning-request': 'Stop Request',
  'stop-warning-response': 'Stop Response',
  'stop-warning-indication': 'Stop Indication',
  'pws-restart-indication': 'Restart Indication',
  'pws-failure-indication': 'Failure Indication',
  'error-indication': 'Error Indication',
};

/** @param {string} type */
export const messageType = (type) => MESSAGE_TYPES[type] ?? `${type[0].toUpperCase()}${type.slice(1)} PDU`;

/**
 * What the user typed, split at commas and spaces.
 * @param {string} text
 */
export const words = (text) => text.split(/[\s,]+/).filter(Boolean);

/**
 * A number if it is written as one. Anything else goes to the server as typed, to be read or refused there.
 * @param {string} text
 */
export const numeric = (text) => (/^(-?\d+(\.\d+)?|0x[\da-f]+)$/i.test(text) ? Number(text) : text);

const NOTES = ['C', 'C♯', 'D', 'E♭', 'E', 'F', 'F♯', 'G', 'A♭', 'A', 'B♭', 'B'];

export const clamp = (value: number, min = 0, max = 1) => Math.min(max, Math.max(min, value));

/** The first of the items that measure least. */
export function least<T>(items: T[], measure: (item: T) => number): T | undefined {
  const measures = items.map(measure);
  return items[measures.indexOf(measures.reduce((a, b) => Math.min(a, b), Infinity))];
}

/** Three significant digits, or the whole number if it has more. */
export function round(value: number): string {
  if (Math.abs(value) < 1e-9) return '0';
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

export function withUnit(value: number, unit: string): string {
  if (unit === 's' && value !== 0 && Math.abs(value) < 1) return `${round(value * 1000)} ms`;
  if (unit === 'Hz' && value >= 1000) return `${round(value / 1000)} kHz`;
  if (unit === 'degrees') return `${Math.round(value)}°`;
  return `${round(value)} ${unit === 'semitones' ? 'st' : unit}`.trim();
}

export function noteName(hertz: number): string {
  const note = Math.round(69 + 12 * Math.log2(hertz / 440));
  return note < 0 ? '' : `${NOTES[note % 12]}${Math.floor(note / 12) - 1}`;
}

/** Hz from a number, or from a note name such as `Bb2+14`. NaN if it is neither. */
export function parsePitch(pitch: string | number): number {
  const match = /^([A-G])([#b♯♭]?)(-?\d)([+-][\d.]+)?$/i.exec(String(pitch).trim());
  if (!match) return Number(pitch);
  const [, letter, sign, octave, cents] = match;
  const accidental = sign === '' ? 0 : '#♯'.includes(sign) ? 1 : -1;
  const note = NOTES.indexOf(letter.toUpperCase()) + accidental + 12 * (Number(octave) + 1);
  return 440 * 2 ** ((note + Number(cents ?? 0) / 100 - 69) / 12);
}

/** A phone's keypad may offer only a comma. In 1,000 it could mean either thing, so it stays, and is no number. */
export const withDecimalPoint = (text: string) =>
  /^[+-]?[1-9]\d{0,2},\d{3}(?!\d)/.test(text) ? text : text.replace(',', '.');

/** Reads what `withUnit` writes, a bare number in `unit`, or for Hz a note name. NaN otherwise. */
export function parseValue(text: string, unit: string): number {
  const match = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*)$/i.exec(withDecimalPoint(text.trim()));
  if (!match) return unit === 'Hz' && text.trim() ? parsePitch(text) : NaN;
  const units: Record<string, Record<string, number> | undefined> = {
    s: { ms: 0.001 },
    Hz: { k: 1000, khz: 1000 },
    degrees: { '°': 1 },
    semitones: { st: 1 },
  };
  const suffix = match[2].toLowerCase();
  return (
    Number(match[1]) * (suffix === '' || suffix === unit.toLowerCase() ? 1 : (units[unit]?.[suffix] ?? NaN))
  );
}

/** A linear level on a meter's scale: 0 at -60 dB and 1 at full scale. */
export const loudness = (level: number) => (level > 0 ? clamp(1 + Math.log10(level) / 3) : 0);

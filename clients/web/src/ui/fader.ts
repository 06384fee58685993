import { type Range, fromFader, toFader } from '../tutti';
import { h, textInput } from './dom';
import { onDrag } from './gestures';
import { clamp, parseValue, withUnit } from './numbers';

export interface FaderOptions {
  label: string;
  /** What is written beside it, if less than the label will do there. */
  caption?: string;
  description?: string;
  range: Range;
  upright?: boolean;
  change(value: number): void;
}

const STEPS: Record<string, number | undefined> = {
  ArrowRight: 0.01,
  ArrowUp: 0.01,
  ArrowLeft: -0.01,
  ArrowDown: -0.01,
  PageUp: 0.1,
  PageDown: -0.1,
  End: Infinity,
  Home: -Infinity,
};

/** A slider with a readout that can be typed into. Unlike `<input type=range>`, many move at once. */
export class Fader {
  readonly element: HTMLElement;
  private readonly track: HTMLElement;
  private readonly readout: HTMLInputElement;
  private value = 0;

  constructor(private readonly options: FaderOptions) {
    const { label, caption, description, range, upright } = options;
    this.track = h('div', {
      class: 'track',
      role: 'slider',
      tabindex: 0,
      'aria-label': label,
      'aria-orientation': upright ? 'vertical' : 'horizontal',
      'aria-valuemin': range.min,
      'aria-valuemax': range.max,
      onkeydown: (event: KeyboardEvent) => this.press(event),
      ondblclick: () => this.change(range.initial),
    });
    this.readout = textInput({
      class: 'readout',
      'aria-label': `Value of ${label}`,
      onfocus: () => this.readout.select(),
      onchange: () => this.typed(),
      onblur: () => this.show(this.value),
    });
    this.element = h(
      'div',
      { class: upright ? 'fader upright' : 'fader', title: description },
      this.track,
      h('span', { class: 'caption', 'aria-hidden': 'true' }, caption ?? label),
      this.readout,
    );
    onDrag(this.track, (event) => this.grab(event));
    this.show(range.initial);
  }

  show(value: number): void {
    const { range } = this.options;
    const text = withUnit(value, range.unit);
    const position = toFader(range, value);
    const origin = toFader(range, 0);
    this.value = value;
    this.track.style.setProperty('--at', String(position));
    this.track.style.setProperty('--from', String(Math.min(origin, position)));
    this.track.style.setProperty('--to', String(Math.max(origin, position)));
    this.track.setAttribute('aria-valuenow', String(Number(value.toPrecision(6))));
    this.track.setAttribute('aria-valuetext', text);
    if (document.activeElement !== this.readout) this.readout.value = text;
  }

  private change(value: number): void {
    if (value !== this.value) this.options.change(value);
  }

  private typed(): void {
    const { min, max, unit, integer } = this.options.range;
    const value = parseValue(this.readout.value, unit);
    if (Number.isFinite(value)) this.change(clamp(integer ? Math.round(value) : value, min, max));
    this.readout.value = withUnit(this.value, unit);
  }

  private press(event: KeyboardEvent): void {
    const { range } = this.options;
    if (event.key === 'Delete' || event.key === 'Backspace') return this.change(range.initial);
    const step = STEPS[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const whole = range.integer && event.key.startsWith('Arrow');
    if (whole) this.change(clamp(this.value + Math.sign(step), range.min, range.max));
    else this.change(fromFader(range, toFader(range, this.value) + step / (event.shiftKey ? 10 : 1)));
  }

  /** A mouse jumps to where it points. A finger moves the fader from where it is, so a brush is harmless. */
  private grab(down: PointerEvent) {
    const { range, upright } = this.options;
    const box = this.track.getBoundingClientRect();
    const along = ({ clientX, clientY }: PointerEvent) =>
      upright ? (box.bottom - clientY) / box.height : (clientX - box.left) / box.width;
    const offset = down.pointerType === 'mouse' ? 0 : toFader(range, this.value) - along(down);
    const move = (event: PointerEvent) => this.change(fromFader(range, along(event) + offset));
    if (down.pointerType === 'mouse') move(down);
    return { move };
  }
}

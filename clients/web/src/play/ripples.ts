import { h } from '../ui/dom';
import { place } from '../ui/gestures';
import type { Spot } from '../ui/picture';
import { colourOf } from '../ui/player';

const MOST_RIPPLES = 24;

/** Marks a touch on `surface` for a moment, with the name of the player unless it is this one. */
export function ripple(surface: HTMLElement, spot: Spot, player?: string): void {
  const earlier = surface.querySelectorAll(':scope > .ripple');
  if (earlier.length >= MOST_RIPPLES) earlier[0].remove();
  const mark: HTMLElement = h(
    'div',
    { class: 'ripple', onanimationend: (event: Event) => event.target === mark && mark.remove() },
    h('i'),
    player && h('span', {}, player),
  );
  if (player) mark.style.color = colourOf(player);
  place(mark, spot);
  surface.append(mark);
}

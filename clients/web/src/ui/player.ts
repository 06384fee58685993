import { h } from './dom';

/** Every page gives a player the same colour. Steps of the golden angle keep similar names apart. */
export function colourOf(player: string): string {
  const hash = [...player].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 7);
  return `hsl(${Math.round(hash * 137.5) % 360} 85% 74%)`;
}

export function playerDot(player: string): HTMLElement {
  const dot = h('i', { class: 'dot' });
  dot.style.color = colourOf(player);
  return dot;
}

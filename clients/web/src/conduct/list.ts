import { type Session, rows } from '../session';
import { type Child, fill, h } from '../ui/dom';

export interface ListOptions {
  /** A reading whose values come in rows. */
  address: string;
  width: number;
  /** What to say when there are none. */
  empty: string;
  row(cells: string[]): Child[];
}

/** A list that follows a reading of the server. */
export function liveList(session: Session, options: ListOptions, until: AbortSignal): HTMLElement {
  const list = h('ul', { class: 'list', 'data-empty': options.empty });
  let shown: string | undefined;
  session.follow(
    options.address,
    (args) => {
      if (shown === JSON.stringify(args)) return;
      shown = JSON.stringify(args);
      fill(list, ...rows(args, options.width).map((cells) => h('li', {}, ...options.row(cells))));
    },
    until,
  );
  return list;
}

export const cell = (...children: Child[]) => h('span', { class: 'grow' }, ...children);
export const arrow = () => h('span', { class: 'hint' }, ' → ');

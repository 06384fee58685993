import { type Session, rows } from '../session';
import type { Argument } from '../tutti';
import { type Child, h } from '../ui/dom';
import { Children } from '../ui/lifetime';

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
  const item = (key: string) => ({ element: h('li', {}, ...options.row(JSON.parse(key) as string[])) });
  const items = new Children(list, item, until);
  const show = (args: Argument[]) =>
    items.show(rows(args, options.width).map((cells) => JSON.stringify(cells)));
  session.follow(options.address, show, until);
  return list;
}

export const cell = (...children: Child[]) => h('span', { class: 'grow' }, ...children);
export const arrow = () => h('span', { class: 'hint' }, ' → ');

/** Where a draft comes from, and where it goes: the server's library, or a file. */

import type { Listing } from '../documents';
import { type Session, reasonOf } from '../session';
import { type Option, button, download, form, h, labelled } from '../ui/dom';
import { LibraryMenu } from '../ui/library';
import type { Draft } from './draft';

/** The server's limit on a document. */
const LARGEST_FILE = 8 * 2 ** 20;

/** The server reads it, so that a file means the same here as on its command line. */
async function read({ http }: Session, file: File): Promise<unknown> {
  if (file.size > LARGEST_FILE) throw new Error('It is past the limit of 8 MiB');
  return http.json('/api/read', 'POST', file);
}

function networksAmong(listings: Listing[]): Option[] {
  return [['', 'Choose…'], ...listings.filter(({ kind }) => kind === 'modal').map(({ name }) => name)];
}

export function filesPanel(
  session: Session,
  draft: Draft,
  name: HTMLInputElement,
  until: AbortSignal,
): HTMLElement {
  const open = (title: string, document: Promise<unknown>) =>
    document
      .then((opened) => until.aborted || draft.replace(opened))
      .catch((error) => session.complain(`${title}: ${reasonOf(error)}`));
  const library = new LibraryMenu(session, 'instruments', until, networksAmong);
  const menu = library.element;
  menu.addEventListener('change', () => {
    void open(menu.value, session.http.json(`/api/library/instruments/${menu.value}`));
    menu.value = '';
  });
  const chooser = h('input', { type: 'file', accept: '.json,application/json', hidden: true });
  chooser.addEventListener('change', () => {
    for (const file of chooser.files ?? []) void open(file.name, read(session, file));
    chooser.value = '';
  });
  return h(
    'section',
    { class: 'inspector', 'aria-label': 'Files' },
    form(
      'Save',
      () => library.save('/library/save', name.value, draft.text),
      labelled('Instrument name', name),
    ),
    labelled('Start from the library', menu),
    h(
      'div',
      { class: 'row' },
      button('Download', () => download(`${name.value || 'network'}.json`, draft.text)),
      button('Open a file', () => chooser.click()),
      button('Clear', () => draft.clear()),
      chooser,
    ),
  );
}

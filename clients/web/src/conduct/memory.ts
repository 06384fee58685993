/** Presets and stages. */

import type { Session } from '../session';
import { button, download, form, h, labelled, nameInput, numberInput, panel, removeButton } from '../ui/dom';
import { LibraryMenu } from '../ui/library';
import { liveList } from './list';

export function presetsPanel(session: Session, until: AbortSignal): HTMLElement {
  const name = nameInput({ required: true });
  const glide = numberInput({ min: 0, value: 1 });
  const row = ([preset]: string[]) => [
    button(preset, () => session.run('/preset/recall', preset, Number(glide.value)), {
      class: 'grow',
      'aria-label': `Recall ${preset}`,
    }),
    removeButton(`Remove preset ${preset}`, () => session.run('/preset/remove', preset)),
  ];
  const store = async () => (await session.run('/preset/store', name.value)) && (name.value = '');
  return panel(
    'Presets',
    liveList(session, { address: '/preset/names', width: 1, empty: 'No presets yet.', row }, until),
    form('Store', store, labelled('Preset name', name), labelled('Glide, s', glide)),
  );
}

export function stagePanel(session: Session, until: AbortSignal): HTMLElement {
  const stages = new LibraryMenu(session, 'stages', until);
  const stage = stages.element;
  const name = nameInput({ required: true });
  const load = () =>
    confirm(`Replace every voice by the stage ${stage.value}?`) && session.run('/stage/load', stage.value);
  const fetchStage = async () =>
    download('stage.json', await (await session.http.fetch('/api/stage')).text());
  return panel(
    'Stage',
    form('Load', load, labelled('Library stage', stage)),
    form('Save', () => stages.save('/stage/save', name.value), labelled('Stage name', name)),
    h(
      'div',
      { class: 'row' },
      button('Play demo', () => session.run('/stage/play')),
      button('Stop demo', () => session.run('/stage/stop')),
      button('Download', () => session.attempt(fetchStage())),
    ),
  );
}

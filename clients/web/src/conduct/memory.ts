/** Presets and stages. */

import type { Session } from '../session';
import {
  button,
  download,
  form,
  h,
  labelled,
  nameInput,
  panel,
  removeButton,
  select,
  setOptions,
  textInput,
} from '../ui/dom';
import { liveList } from './list';

export function presetsPanel(session: Session, until: AbortSignal): HTMLElement {
  const name = nameInput({ required: true });
  const glide = textInput({ type: 'number', min: 0, step: 'any', value: 1, class: 'short' });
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
  const stage = select([]);
  const name = nameInput({ required: true });
  const list = async () =>
    setOptions(
      stage,
      (await session.library()).stages.map((entry) => entry.name),
    );
  const load = () =>
    confirm(`Replace every voice by the stage ${stage.value}?`) && session.run('/stage/load', stage.value);
  const save = async () => {
    if (!(await session.run('/stage/save', name.value))) return;
    session.tell(`${name.value} is in the library`);
    await list();
  };
  const fetchStage = async () =>
    download('stage.json', await (await session.http.fetch('/api/stage')).text());
  session.attempt(list(), until);
  return panel(
    'Stage',
    form('Load', load, labelled('Library stage', stage)),
    form('Save', () => session.attempt(save()), labelled('Stage name', name)),
    h(
      'div',
      { class: 'row' },
      button('Play demo', () => session.run('/stage/play')),
      button('Stop demo', () => session.run('/stage/stop')),
      button('Download', () => session.attempt(fetchStage())),
    ),
  );
}

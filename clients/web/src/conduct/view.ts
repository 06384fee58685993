import type { Session } from '../session';
import { h, hint } from '../ui/dom';
import { connectionsPanel, voicesPanel } from './graph';
import { mappingPanel } from './mapping';
import { presetsPanel, stagePanel } from './memory';
import { outputPanel } from './output';
import { playersPanel } from './players';
import { Roster } from './roster';
import { speakersPanel } from './speakers';
import { trafficPanel } from './traffic';
import { transport } from './transport';

export function conductView(session: Session, until: AbortSignal): HTMLElement {
  const roster = new Roster(session, until);
  const advice = "Most changes here need the conductor's key. Press your name to give it.";
  return h(
    'div',
    { class: 'conduct' },
    transport(session, until),
    !session.conducts && hint(advice),
    h(
      'div',
      { class: 'panels' },
      voicesPanel(session, roster, until),
      speakersPanel(session, roster, until),
      outputPanel(session, until),
      connectionsPanel(session, roster, until),
      playersPanel(session, until),
      presetsPanel(session, until),
      mappingPanel(session, roster, until),
      stagePanel(session, until),
      trafficPanel(session, until),
    ),
  );
}

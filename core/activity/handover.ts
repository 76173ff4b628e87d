import { rmSync } from 'node:fs';
import { parseJson } from '../storage/document.ts';
import { readText } from '../storage/files.ts';
import { idAsName } from '../storage/names.ts';
import { userPath } from '../storage/places.ts';
import { writePrivate } from './files.ts';

const handoverPath = (callId: string) => userPath('cache', 'calls', `${idAsName(callId)}.json`);

/** Leaves a value for whoever handles the next step of a tool call, which may be another process. */
export const handOver = (callId: string, value: object): void =>
  writePrivate(handoverPath(callId), JSON.stringify(value), 'w');

export function pickUp<T extends object>(callId: string): T | undefined {
  const text = readText(handoverPath(callId));
  if (text === undefined) return undefined;
  rmSync(handoverPath(callId), { force: true });
  return parseJson(text) as T | undefined;
}

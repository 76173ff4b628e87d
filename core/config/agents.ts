import { existsSync } from 'node:fs';
import { pluginPath } from '../storage/places.ts';

export const qualified = (name: string): string => `sisyphus:${name}`;

export const isOurAgent = (name: string): boolean =>
  /^[a-z-]+$/.test(name) && existsSync(pluginPath('agents', `${name}.md`));

import { existsSync, lstatSync, rmdirSync } from 'node:fs';
import { listFolder } from './files.ts';

export function removeIfEmpty(folder: string): void {
  if (existsSync(folder) && lstatSync(folder).isDirectory() && !listFolder(folder).length) rmdirSync(folder);
}

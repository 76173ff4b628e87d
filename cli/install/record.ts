import { type Document, readDocument, updateDocument } from '../../core/storage/document.ts';
import { readBytes, writeAtomic } from '../../core/storage/files.ts';
import { type HookStyle, hookStyleIn } from './copy.ts';
import { restyle } from './json-style.ts';
import type { Launcher } from './launcher.ts';
import type { Ledger } from './ledger.ts';
import { styleOf } from './project-style.ts';
import type { Scope } from './scope.ts';

export interface Choices {
  permissions: 'trust' | 'selective' | 'none';
  research: boolean;
  statusline: boolean;
  hooks: HookStyle;
  /** Whether to put the `oh-my-claude` command on the PATH. */
  path: boolean;
}

/** `oh-my-claude.install.json`: what the user chose, and what was changed for it. */
export interface InstallRecord {
  choices: Partial<Choices>;
  settings: Ledger;
  servers: Ledger;
  /** The folders that did not exist before, relative to the `.claude` folder. */
  folders: string[];
  launcher?: Launcher;
}

const recordDocument = (scope: Scope, warnings: Set<string>): Document<InstallRecord> => ({
  file: scope.record,
  blank: { choices: {}, settings: { added: [], containers: [] }, servers: { added: [], containers: [] }, folders: [] },
  warnings,
});

export const readRecord = (scope: Scope, warnings = new Set<string>()): InstallRecord =>
  structuredClone(readDocument(recordDocument(scope, warnings)));

export async function saveRecord(scope: Scope, record: InstallRecord, warnings: Set<string>): Promise<void> {
  const before = readBytes(scope.record);
  await updateDocument(recordDocument(scope, warnings), (stored) => Object.assign(stored, record));
  const saved = readBytes(scope.record);
  if (!saved || !scope.project || before?.equals(saved)) return;
  const styled = restyle(saved, styleOf(scope.project, scope.record));
  if (styled && !styled.equals(saved)) await writeAtomic(scope.record, styled);
}

/** A copy that came with a clone has no record, and then nothing was chosen on this machine. */
export const earlierChoices = (scope: Scope): Choices => ({
  permissions: 'none',
  research: false,
  statusline: false,
  path: false,
  hooks: hookStyleIn(scope.copy),
  ...readRecord(scope).choices,
});

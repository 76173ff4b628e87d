import type { Config } from '../config/schema.ts';
import type { Checker } from './problems.ts';

export type Settings = Config['autoVerification'];

export interface Language {
  name: Settings['skipLanguages'][number];
  files: RegExp;
  /** The files that mark a project, for a compiler that reads a whole one and so is worth warming. */
  manifests?: string[];
  /** It needs no other process, so a hook runs it on the spot. */
  instant?: true;
  /** Its checker is the plugin's own, and runs nothing of the project's. */
  ownParser?: true;
  /** Loaded on first use. */
  checkers: () => Promise<Checker[]>;
}

const TSCONFIGS = ['tsconfig.json', 'jsconfig.json'];
const script = async () => [
  (await import('./checkers/typescript.ts')).checkTypes,
  (await import('./checkers/eslint.ts')).checkLint,
];

const LANGUAGES: Language[] = [
  { name: 'typescript', files: /\.[cm]?tsx?$/, manifests: TSCONFIGS, checkers: script },
  { name: 'javascript', files: /\.[cm]?jsx?$/, manifests: TSCONFIGS, checkers: script },
  { name: 'python', files: /\.pyi?$/, checkers: async () => [(await import('./checkers/python.ts')).checkPython] },
  {
    name: 'go',
    files: /\.go$/,
    manifests: ['go.mod'],
    checkers: async () => [(await import('./checkers/go.ts')).checkGo],
  },
  {
    name: 'rust',
    files: /\.rs$/,
    manifests: ['Cargo.toml'],
    checkers: async () => [(await import('./checkers/rust.ts')).checkRust],
  },
  {
    name: 'json',
    files: /\.jsonc?$/i,
    instant: true,
    ownParser: true,
    checkers: async () => [(await import('./checkers/json.ts')).checkJson],
  },
  {
    name: 'yaml',
    files: /\.ya?ml$/i,
    ownParser: true,
    checkers: async () => [(await import('./warm/client.ts')).inWarmProcess('yaml')],
  },
];

/** The file's language, if its edits are to be checked. */
export function languageOf(settings: Settings, file: string): Language | undefined {
  const language = LANGUAGES.find(({ files }) => files.test(file));
  const wanted = language && settings.enabled && !settings.skipLanguages.includes(language.name);
  return wanted && !/[\\/]node_modules[\\/]/.test(file) ? language : undefined;
}

export const MAX_FILE_BYTES = 2 * 1024 * 1024;

/** How long a compiler is kept warm with nothing to do. */
export const IDLE_MS = Number(process.env.OH_MY_CLAUDE_CHECKER_IDLE_SECONDS || 300) * 1000;

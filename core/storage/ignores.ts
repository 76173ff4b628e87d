import { appendFileSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIOME_CONFIGS, usesFirstBiome } from './biome.ts';
import { readBytes, readText } from './files.ts';

/** Keeps a state folder out of the way of git and of the project's formatters. */

/** A formatter that checks the whole project would fail on our files, and reads only the root's ignore file. */
const FORMATTERS = [
  {
    file: '.prettierrc',
    isUsed: (root: string) => readText(join(root, 'package.json'))?.includes('prettier'),
    // Prettier formats JSON with or without a pragma, unless it takes it for something else.
    settings: {
      overrides: [{ files: '**/*', excludeFiles: 'worktrees/**', options: { requirePragma: true, parser: 'yaml' } }],
    },
  },
  {
    file: 'biome.json',
    isUsed: (root: string) => BIOME_CONFIGS.some((name) => existsSync(join(root, name))) && !usesFirstBiome(root),
    settings: { root: false, files: { includes: ['!**'] } },
  },
];

const HEADING = '# oh-my-claude: files that belong to this machine';
const MACHINE_LOCAL = [
  '/boulder.json*',
  '/worktree-records.json*',
  '/runs/',
  '/sessions/',
  '/snapshots/',
  '/worktrees/',
  '/kept/',
  '/logs/',
  '/diffs/',
  '/archive/*/run.json*',
  '/debug.log*',
  '/DEBUG',
  '*.lock',
  '*.tmp',
];

/** Adds what the ignore file lacks, since an earlier release may have written it, but not what the user has commented out. */
export function writeIgnores(root: string, folder: string): void {
  const ignoreFile = join(folder, '.gitignore');
  // As git reads it: in a file saved as UTF-16, no entry counts.
  const existing = readBytes(ignoreFile)?.toString() ?? '';
  const bare = (line: string) => line.replace(/^[#!\s]+/, '').trim();
  const listed = new Set(existing.split('\n').map(bare));
  const missing = [HEADING, ...MACHINE_LOCAL].filter((line) => !listed.has(bare(line)));
  if (missing.length) {
    mkdirSync(folder, { recursive: true });
    appendFileSync(ignoreFile, `${/(?:^|\n)$/.test(existing) ? '' : '\n'}${missing.join('\n')}\n`);
  }
  for (const { file, isUsed, settings } of FORMATTERS) {
    if (!existsSync(join(folder, file)) && isUsed(root))
      writeFileSync(join(folder, file), `${JSON.stringify(settings, null, 2)}\n`);
  }
}

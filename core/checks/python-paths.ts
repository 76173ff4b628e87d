import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { writeAtomic } from '../storage/files.ts';
import { realPath } from '../storage/paths.ts';
import { pluginPath, userPath } from '../storage/places.ts';
import { digest, unique } from '../text/format.ts';

/** Python writes bytecode beside what it imports, so it gets a copy. The original is `.txt` to escape a project's linters. */
async function startUpFolder(): Promise<string> {
  const code = readFileSync(pluginPath('config', 'sitecustomize.py.txt'), 'utf8');
  const folder = userPath('cache', `python-${digest(code)}`);
  if (!existsSync(join(folder, 'sitecustomize.py'))) await writeAtomic(join(folder, 'sitecustomize.py'), code);
  return folder;
}

/**
 * The environment in which any Python imports from `to` what an editable install has in the checkout `from`.
 * Putting `to` first on PYTHONPATH would not do: a module that `to` lacks would still be found in `from`.
 */
export async function pythonPaths(from: string | string[], to: string): Promise<Record<string, string>> {
  // A worktree lies inside its main checkout, so the longer path is tried first.
  const sources = unique([from].flat().map((folder) => realPath(folder))).sort((a, b) => b.length - a.length);
  const startUp = await startUpFolder();
  return {
    OH_MY_CLAUDE_PYTHON: JSON.stringify({ from: sources, to: realPath(to) }),
    OH_MY_CLAUDE_PYTHON_START: startUp,
    PYTHONPATH: [startUp, process.env.PYTHONPATH].filter(Boolean).join(delimiter),
  };
}

import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import glob from 'fast-glob';
import { Sandbox } from '../harness/sandbox.ts';
import { startServer } from '../harness/server.ts';
import { ROOT, toolPath } from '../harness/toolchain.ts';
import { interleave, median, ms, printTable, type Row, timed, verdict } from './measure.ts';

const FILES = 1000;
const ROUNDS = 7;
const PACKAGES = ['core', 'api', 'web', 'cli'];
const GIVE_UP_MS = 300_000;

/** The modules form a tree: each imports its parent and the root, and has five children. */
function moduleSource(n: number): string {
  const parent = Math.floor((n - 1) / 5);
  const imports = n
    ? `import { type Item${parent}, total${parent} } from './m${parent}';\nimport { clamp } from './m0';\n`
    : 'export const clamp = (n: number): number => Math.max(0, n);\n';
  const methods = [0, 1, 2, 3].map(
    (k) => `  group${k}<K extends keyof Item${n}>(key: K): Map<Item${n}[K], Item${n}[]> {
    const groups = new Map<Item${n}[K], Item${n}[]>();
    for (const item of this.items.filter(({ price }) => price > ${k})) groups.set(item[key], [...(groups.get(item[key]) ?? []), item]);
    return groups;
  }`,
  );
  return `${imports}
export interface Item${n} { id: string; price: number; tags: string[]; parts: ${n ? `Item${parent}` : 'never'}[] }
export function total${n}(items: Item${n}[]): number {
  return clamp(items.reduce((sum, item) => sum + item.price + ${n ? `total${parent}(item.parts)` : '0'}, 0));
}
export class Store${n} {
  constructor(private readonly items: Item${n}[]) {}
${methods.join('\n')}
}
`;
}

const compilerOptions = {
  strict: true,
  target: 'es2022',
  module: 'esnext',
  moduleResolution: 'bundler',
  skipLibCheck: true,
  types: [],
};

const modulesIn = (folder: string, count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`${folder}/m${n}.ts`, moduleSource(n)]));

function typedProject(version: string, files: Record<string, string>): Sandbox {
  const box = new Sandbox(files);
  mkdirSync(box.path('node_modules'));
  symlinkSync(toolPath(`typescript-${version}`), box.path('node_modules/typescript'));
  return box;
}

async function measure(version: string): Promise<Row[]> {
  const box = typedProject(version, {
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...modulesIn('src', FILES),
  });
  // This times the checks themselves, so an edit waits for its own.
  const server = await startServer(box, { OH_MY_CLAUDE_EDIT_WAIT_SECONDS: '55' });
  let edits = 0;
  const edit = (n: number, addition: (id: number) => string, expected: RegExp) => async () => {
    const file = `src/m${n}.ts`;
    let told = '';
    const time = await timed(async () => (told = await server.edit(file, moduleSource(n) + addition(++edits))));
    if (!expected.test(told)) throw new Error(`Unexpected answer for ${file}: ${told}`);
    if (told) await server.edit(file, moduleSource(n));
    return time;
  };
  const subjects = {
    'cold tsc --noEmit': () =>
      timed(() =>
        execFileSync(process.execPath, [join(toolPath(`typescript-${version}`), 'bin', 'tsc'), '--noEmit'], {
          cwd: box.root,
        }),
      ),
    'an edit that leaves the exports alone': edit(3, (id) => `void ${id};\n`, /^$/),
    'an edit that introduces an error': edit(500, (id) => `missing${id};\n`, /1 error/),
    'a new export, in a module with 30 below it': edit(10, (id) => `export const added${id} = 1;\n`, /^$/),
    'a new export, in the module that all import': edit(0, (id) => `export const added${id} = 1;\n`, /^$/),
  };
  const first = await edit(999, () => 'void 0;\n', /^$/)();
  const medians = (await interleave(ROUNDS, Object.values(subjects))).map(median);
  await server.close();
  box.remove();
  const cold = medians[0] ?? 0;
  const row = (What: string, time: number, judged: boolean) => ({
    TypeScript: version,
    What,
    Time: ms(time),
    'Of cold': `${(time / cold).toFixed(3)}${judged ? ` ${verdict(time <= cold / 10)}` : ''}`,
  });
  return [
    ...Object.keys(subjects).map((name, index) => row(name, medians[index] ?? 0, version === '5' && index > 0)),
    row("a session's first check", first, false),
  ];
}

/** Each package refers to the first, and uses a function of it. */
function workspace(): Record<string, string> {
  const config = (references: string[]) =>
    JSON.stringify({
      compilerOptions: { ...compilerOptions, composite: true, outDir: 'out' },
      references: references.map((path) => ({ path })),
    });
  const packages = PACKAGES.map((name, index) => ({
    [`${name}/tsconfig.json`]: config(index ? ['../core'] : []),
    [`${name}/index.ts`]: index
      ? "import { id } from '../core';\nexport const n: number = id();\n"
      : 'export const id = () => 1;\n',
    ...modulesIn(name, FILES / PACKAGES.length),
  }));
  const root = { files: [], references: PACKAGES.map((path) => ({ path })) };
  return Object.assign({ 'tsconfig.json': JSON.stringify(root) }, ...packages);
}

/** With the compiler cold, an edit breaks the other packages, and more edits follow it. Then the agent only runs commands. */
async function longestWait(version: string, hooks: 'server' | 'executables'): Promise<Row> {
  const box = typedProject(version, workspace());
  const server = await startServer(box);
  const executable = (name: string, payload: object) =>
    execFileSync(process.execPath, [join(ROOT, 'dist', 'hooks', `${name}-tool-use.cjs`)], {
      input: JSON.stringify({ session_id: 'one', cwd: box.root, ...payload }),
      env: box.env,
      encoding: 'utf8',
    });
  let told = '';
  const fire = async (when: 'Pre' | 'Post', payload: object) => {
    told +=
      hooks === 'server'
        ? JSON.stringify(await server.hook({ hook_event_name: `${when}ToolUse`, ...payload }))
        : executable(when.toLowerCase(), payload);
  };
  const edit = (file: string, content: string) =>
    timed(async () => {
      const call = { tool_name: 'Write', tool_use_id: crypto.randomUUID(), tool_input: { file_path: box.path(file) } };
      await fire('Pre', call);
      box.write({ [file]: content });
      await fire('Post', call);
    });
  const started = performance.now();
  const hasArrived = () => PACKAGES.slice(1).every((name) => told.includes(`${name}/index.ts:2`));
  let arrival: number | undefined;
  const waits: number[] = [];
  const edits = [
    ['core/index.ts', "export const id = () => 'one';\n"],
    ...PACKAGES.map((name) => [`${name}/extra.ts`, 'export {};\n']),
  ];
  const isChecking = () => glob.sync('.claude/oh-my-claude/cache/*/late-*/*.check', { cwd: box.home }).length > 0;
  while (edits.length || (isChecking() && performance.now() - started < GIVE_UP_MS)) {
    const [file, content = ''] = edits.shift() ?? [];
    if (file) waits.push(await edit(file, content));
    else await sleep(250).then(() => fire('Pre', { tool_name: 'Bash', tool_input: { command: 'ls' } }));
    if (hasArrived()) arrival ??= performance.now() - started;
  }
  await server.close();
  box.remove();
  const longest = Math.max(...waits);
  return {
    TypeScript: version,
    Hooks: hooks,
    'Longest wait': `${ms(longest)} ${verdict(longest <= 3000)}`,
    'The error arrives after': arrival ? ms(arrival) : `never ${verdict(false)}`,
  };
}

export async function benchTypeScript(): Promise<void> {
  const waits: Row[] = [];
  for (const version of ['5', '7'])
    for (const hooks of ['server', 'executables'] as const) waits.push(await longestWait(version, hooks));
  printTable(
    `The wait for an edit, from a cold start, in ${PACKAGES.length} packages with ${FILES} files (target 3 s)`,
    waits,
  );
  printTable(
    `The check after an edit, in a project of ${FILES} files (median of ${ROUNDS}; target 0.1 with TypeScript 5)`,
    [...(await measure('5')), ...(await measure('7'))],
  );
}

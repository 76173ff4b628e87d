import { join } from 'node:path';
import { keepTrees } from '../core/checkpoints/keep.ts';
import { snapshot } from '../core/checkpoints/snapshot.ts';
import { openProject } from '../core/project.ts';
import { dropCopies } from '../core/proof/copies.ts';
import { inScratch } from '../core/proof/scratch.ts';
import { listFolder } from '../core/storage/files.ts';
import { userPath } from '../core/storage/places.ts';
import { Sandbox } from '../harness/sandbox.ts';
import { median, ms, printTable, timed, times, verdict } from './measure.ts';

const ROUNDS = 7;
const PACKAGES = 500;
const TARGETS_MS = { checkpoint: 300, reused: 1000 };

function repositoryOf(size: number): Sandbox {
  const source = (n: number) => [`src/part${n % 200}/file${n}.js`, `export const value = ${n};\n`.repeat(40)];
  const installed = (n: number) => [`node_modules/package${n}/index.js`, ''];
  return new Sandbox({
    '.gitignore': 'node_modules\n',
    ...Object.fromEntries(Array.from({ length: size }, (_, n) => source(n))),
    ...Object.fromEntries(Array.from({ length: PACKAGES }, (_, n) => installed(n))),
  });
}

/** Each round is a task: five files change, a checkpoint is taken and kept, and a copy is made ready for it. */
async function measure(size: number) {
  const box = repositoryOf(size);
  const configured = process.env.CLAUDE_CONFIG_DIR;
  process.env.CLAUDE_CONFIG_DIR = join(box.home, '.claude');
  try {
    const project = await openProject(box.root);
    const [checkpoints, copies]: [number[], number[]] = [[], []];
    for (let round = 0; round <= ROUNDS; round++) {
      box.write(Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`src/part${n}/file${n}.js`, `// ${round}\n`])));
      let tree = '';
      checkpoints.push(await timed(async () => (tree = (await snapshot(box.root)) ?? '')));
      await keepTrees(box.root, 'bench', [tree]);
      copies.push(await timed(() => inScratch(project, {}, box.root, tree, async () => {})));
    }
    const held = () =>
      `${listFolder(userPath('cache', 'copies')).length} and ${box.git('for-each-ref', 'refs/sisyphus').split('\n').filter(Boolean).length}`;
    const during = held();
    await Promise.all([dropCopies(box.root), keepTrees(box.root, 'bench', [])]);
    return {
      size,
      checkpoint: median(checkpoints),
      first: copies[0] ?? 0,
      reused: median(copies.slice(1)),
      during,
      after: held(),
    };
  } finally {
    if (configured === undefined) delete process.env.CLAUDE_CONFIG_DIR;
    else process.env.CLAUDE_CONFIG_DIR = configured;
    box.remove();
  }
}

export async function benchProof(): Promise<void> {
  const [small, large] = [await measure(1000), await measure(10_000)];
  printTable(
    `Proof, beyond the runs of the check (median of ${ROUNDS} tasks, ${PACKAGES} installed packages)`,
    [small, large].map((each) => ({
      Files: each.size,
      Checkpoint: ms(each.checkpoint),
      'First copy': ms(each.first),
      'Reused copy': ms(each.reused),
      'Copies and refs after the last task': each.during,
      'After the run': each.after,
    })),
  );
  const goals = (['checkpoint', 'reused'] as const).flatMap((name) => {
    const [label, growth] = [name === 'reused' ? 'A reused copy' : 'A checkpoint', large[name] / small[name]];
    return [
      {
        Target: `${label} in ${ms(TARGETS_MS[name])}`,
        Measured: ms(large[name]),
        Verdict: verdict(large[name] <= TARGETS_MS[name]),
      },
      { Target: `${label} grows at most 10×`, Measured: times(growth), Verdict: verdict(growth <= 10) },
    ];
  });
  const isTidy = large.during === '1 and 1' && large.after === '0 and 0';
  printTable('Targets at 10,000 files', [
    ...goals,
    { Target: 'Nothing piles up', Measured: large.during, Verdict: verdict(isTidy) },
  ]);
}

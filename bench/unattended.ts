import { approve, crew, roleOf, startCli } from '../harness/crew.ts';
import { runHost } from '../harness/host.ts';
import { delegate, type Heard, type Part, startModel } from '../harness/model.ts';
import { plugin, use } from '../harness/moves.ts';
import { Sandbox } from '../harness/sandbox.ts';
import { median, ms, PLAN_FILE, printTable, times, verdict } from './measure.ts';

/** The same chain of tasks, with the same workers, under each of the two drivers. */

const MAX_OVERHEAD_MS = 2000;
/** Growth is linear if a task of the long plan costs no more than this many tasks of the short one. */
const LINEAR = 1.1;

const numbersTo = (last: number) => Array.from({ length: last }, (_, index) => index + 1);

async function inProject<T>(tasks: number, job: (sandbox: Sandbox) => Promise<T>): Promise<T> {
  const task = (n: number) =>
    `- [ ] ${n}. Write part ${n}\n  Follow the part before it.\n  - **Files**: \`parts/${n}.conf\`\n  - **Verify**: \`grep -q ready parts/${n}.conf\`\n`;
  const plan = `# Bench\n\n## Configuration\n- **Verify**: \`test -d .\`\n\n## TODOs\n\n${numbersTo(tasks).map(task).join('\n')}`;
  const sandbox = new Sandbox({ [PLAN_FILE]: plan });
  try {
    const result = await job(sandbox);
    if (tasks && sandbox.read(PLAN_FILE).includes('- [ ]')) throw new Error('The plan was not finished.');
    return result;
  } finally {
    sandbox.remove();
  }
}

const content = (task: string) =>
  numbersTo(30).reduce((text, n) => `${text}setting_${n} = part ${task} is ready\n`, '');
const REPORT = 'I wrote the part, with the thirty settings that it needs. Nothing was assumed.';

async function underRun(sandbox: Sandbox): Promise<Heard[]> {
  const model = await startModel(
    crew({
      *worker({ task, write }) {
        yield write({ [`parts/${task}.conf`]: content(task) });
        yield REPORT;
      },
      *reviewer() {
        yield approve();
      },
    }),
  );
  const { code, text } = await startCli(sandbox, ['run', 'bench', '--yes'], model.env).result;
  await model.finish();
  if (code !== 0) throw new Error(text);
  return model.heard;
}

/** The orchestrator makes the fewest requests that its prompt allows: one for each task, and four besides. */
async function underStartWork(sandbox: Sandbox, tasks: number): Promise<Heard[]> {
  const handOut = (n: number) => delegate(`[task ${n}]`, { run_in_background: false });
  function* lead(): Part {
    const tools = ['init', 'update', 'complete'].map((name) => plugin(`boulder_${name}`).name);
    yield [use('ToolSearch', { query: `select:${tools}` }), use('Read', { file_path: sandbox.path(PLAN_FILE) })];
    yield plugin('boulder_init', { plan_name: 'bench' });
    yield handOut(1);
    for (const n of numbersTo(tasks))
      yield [
        plugin('boulder_update', { task: `${n}`, status: 'done' }),
        n < tasks ? handOut(n + 1) : plugin('boulder_complete'),
      ];
    yield 'The plan is complete.';
  }
  function* subagent({ text }: Heard): Part {
    const task = /\[task (\d+)\]/.exec(text)?.[1] ?? '';
    yield use('Write', { file_path: sandbox.path(`parts/${task}.conf`), content: content(task) });
    yield REPORT;
  }
  const options = { env: { OH_MY_CLAUDE_APPROVE: '1' }, hookEvents: false } as const;
  return (await runHost(sandbox, '/start-work bench', { lead, subagent }, options)).model.heard;
}

/** From starting `claude -p` with the plugin to its first request. */
async function startUpMs(sandbox: Sandbox): Promise<number> {
  const samples: number[] = [];
  for (let round = 0; round < 5; round++) {
    const began = performance.now();
    const { model } = await runHost(sandbox, 'Hello', { *lead() {} }, { hookEvents: false });
    samples.push((model.heard[0]?.at ?? Number.NaN) - began);
  }
  return median(samples);
}

/** A task's time outside its worker's conversation, less two start-ups. Its checks and trials are left in. */
function overheadMs(heard: Heard[], startUp: number): number {
  const workers = heard.filter((request) => roleOf(request) === 'worker');
  const gaps = workers.flatMap(({ session, at }, index) => {
    const before = workers[index - 1];
    return before && before.session !== session ? at - before.at : [];
  });
  return median(gaps) - 2 * startUp;
}

export async function benchUnattended(sizes = [5, 50]): Promise<void> {
  const startUp = await inProject(0, startUpMs);
  const runs = [];
  for (const tasks of sizes) {
    runs.push({ driver: 'run', tasks, heard: await inProject(tasks, underRun) });
    runs.push({
      driver: '/start-work',
      tasks,
      heard: await inProject(tasks, (sandbox) => underStartWork(sandbox, tasks)),
    });
  }
  const sum = (heard: Heard[]) => heard.reduce((total, { characters }) => total + characters, 0);
  const number = (value: number) => Math.round(value).toLocaleString('en');
  printTable(
    'Characters sent to models, system prompts and tools included',
    runs.map(({ driver, tasks, heard }) => ({
      Driver: driver,
      Tasks: tasks,
      Requests: heard.length,
      Characters: number(sum(heard)),
      'For each task': number(sum(heard) / tasks),
      'Largest request': number(Math.max(...heard.map(({ characters }) => characters))),
    })),
  );
  const own = runs.filter(({ driver }) => driver === 'run');
  const perTask = own.map(({ heard, tasks }) => sum(heard) / tasks);
  const growth = (perTask.at(-1) ?? 0) / (perTask[0] ?? 1);
  printTable(`Under run, where the host starts in ${ms(startUp)}`, [
    {
      Measure: 'Characters for each task, long plan against short',
      Result: times(growth),
      Target: `${times(LINEAR)}, ${verdict(growth <= LINEAR)}`,
    },
    ...own.map(({ tasks, heard }) => {
      const overhead = overheadMs(heard, startUp);
      const Target = `${ms(MAX_OVERHEAD_MS)}, ${verdict(overhead <= MAX_OVERHEAD_MS)}`;
      return { Measure: `The driver's time for each of ${tasks} tasks`, Result: ms(overhead), Target };
    }),
  ]);
}

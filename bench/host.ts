import { join } from 'node:path';
import { pluginFiles, writeFiles } from '../cli/install/copy.ts';
import { builtAt, FIRST_RELEASE } from '../harness/earlier.ts';
import { runHost } from '../harness/host.ts';
import { use } from '../harness/moves.ts';
import { Sandbox } from '../harness/sandbox.ts';
import { ROOT } from '../harness/toolchain.ts';
import { interleave, median, ms, PLAN_FILE, planOfSize, printTable, times, verdict } from './measure.ts';
import { installPeer, PEER, PEER_ENV } from './peer.ts';

/** What each plugin adds to a tool call and to the first request, inside the real host. */

const ROUNDS = 7;
const CALLS = 40;

interface Subject {
  name: string;
  plugins: string[];
  prompt?: string;
}

async function session({ plugins, prompt = 'hello' }: Subject, calls: number, env: Record<string, string> = {}) {
  const box = new Sandbox({ [PLAN_FILE]: planOfSize(20) });
  const script = {
    *lead() {
      for (let n = 0; n < calls; n++) {
        yield n % 2
          ? use('Write', { file_path: box.path(`.sisyphus/drafts/${n}.md`), content: 'x' })
          : use('Bash', { command: `echo ${n}` });
      }
    },
  };
  const { heard } = (
    await runHost(box, prompt, script, { plugins, env: { ...PEER_ENV, ...env }, hookEvents: false }).finally(() =>
      box.remove(),
    )
  ).model;
  const timedCalls = heard.slice(1, calls + 1);
  if (timedCalls.some(({ results }) => results[0]?.isError !== false))
    throw new Error(`A tool call failed under ${plugins}.`);
  const gaps = timedCalls.map(({ at }, index) => at - (heard[index]?.at ?? 0));
  const [bash = 0, write = 0] = [0, 1].map((kind) => median(gaps.filter((_, index) => index % 2 === kind)));
  return { bash, write, characters: heard[0]?.characters ?? 0 };
}

export function benchHost(folders: string[], withPeer: boolean): Promise<void> {
  const scratch = new Sandbox({}, 'none');
  return compare(scratch, folders, withPeer).finally(() => scratch.remove());
}

async function compare(scratch: Sandbox, folders: string[], withPeer: boolean): Promise<void> {
  const commandHooks = join(scratch.base, 'command-hooks');
  writeFiles(commandHooks, pluginFiles('command'));
  const bare = { name: 'no plugin', plugins: [] };
  const idle = { name: 'idle', plugins: [ROOT] };
  const release = { name: '0.1.0, idle', plugins: [builtAt(scratch, FIRST_RELEASE)] };
  const subjects: Subject[] = [
    bare,
    idle,
    { name: 'in a running plan', plugins: [ROOT], prompt: '/start-work' },
    { ...release, name: '0.1.0, in a running plan', prompt: '/start-work' },
    { name: 'in a running plan, --hooks command', plugins: [commandHooks], prompt: '/start-work' },
    ...folders.map((folder) => ({ name: folder, plugins: [folder] })),
    ...(withPeer ? [{ name: PEER, plugins: [installPeer(scratch.root)] }] : []),
  ];
  const samples = await interleave(
    ROUNDS,
    subjects.map((subject) => () => session(subject, CALLS)),
  );
  const results = samples.map((runs) => {
    const [bash = 0, write = 0, characters = 0] = (['bash', 'write', 'characters'] as const).map((key) =>
      median(runs.map((run) => run[key])),
    );
    return { bash, write, call: (bash + write) / 2, characters };
  });
  const [base, , running, earlier] = results;
  if (!base || !running || !earlier) return;
  printTable(
    `One tool call in the host (median of ${ROUNDS} interleaved rounds of ${CALLS} calls)`,
    results.map(({ bash, write, call, characters }, index) => ({
      Plugin: subjects[index]?.name ?? '',
      Bash: ms(bash),
      Write: ms(write),
      'Added, mean of both': ms(call - base.call),
      'Against bare': times(call / base.call),
      'Characters added to the first request': characters - base.characters,
    })),
  );
  console.log(`\nA guarded call at most 1.6× the bare host's: ${verdict(running.call <= 1.6 * base.call)}`);
  const growth = running.call / earlier.call;
  console.log(`A guarded call at most 1.1× that of 0.1.0: ${times(growth)}, ${verdict(growth <= 1.1)}`);
  const share = ((results.at(-1)?.call ?? 0) - base.call) / (running.call - base.call);
  if (withPeer)
    console.log(`Added time at most 1/30 of the peer's: 1/${share.toFixed(0)}, ${verdict(share >= 30 || share < 0)}`);
  await benchContext(bare, idle, release);
}

async function benchContext(bare: Subject, present: Subject, release: Subject): Promise<void> {
  const size = async (subject: Subject, env?: Record<string, string>) => (await session(subject, 0, env)).characters;
  const eager = { ENABLE_TOOL_SEARCH: 'false' };
  const [none, noneEager] = [await size(bare), await size(bare, eager)];
  const prompts = ['@plan a feature', '/start-work', 'ulw a job'];
  async function addedBy(subject: Subject): Promise<number[]> {
    const idle = await size(subject);
    const added = [idle - none, (await size(subject, eager)) - noneEager];
    for (const prompt of prompts) added.push((await size({ ...subject, prompt })) - idle);
    return added;
  }
  const [now, before] = [await addedBy(present), await addedBy(release)];
  const names = ['idle', "idle, with the host's tool search off", ...prompts.map((prompt) => `${prompt}, over idle`)];
  printTable(
    'Characters added to the first request',
    names.map((What, index) => {
      const [Now = 0, earlier = 0] = [now[index], before[index]];
      return {
        What,
        Now,
        '0.1.0': earlier,
        'At most 1.1×': `${times(Now / earlier)}, ${verdict(Now <= 1.1 * earlier)}`,
      };
    }),
  );
}

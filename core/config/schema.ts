import * as z from 'zod/mini';
import { isRecord } from '../storage/document.ts';

const oneOf = <const T extends readonly string[]>(values: T) =>
  z.pipe(
    z.transform((value) => (typeof value === 'string' ? value.trim().toLowerCase() : value)),
    z.enum(values, `expected one of ${values.join(', ')}`),
  );
const text = z.string('expected a string');
const texts = z.array(text, 'expected a list of strings');
const flag = z.boolean('expected true or false');
const seconds = (most: number) =>
  z.number(`expected seconds, above 0 and at most ${most}`).check(z.positive(), z.maximum(most));
const section = <T extends z.core.$ZodShape>(shape: T) => z.partial(z.strictObject(shape, 'expected an object'));
const named = <T extends z.ZodMiniType>(entry: T) => z.record(z.string(), entry, 'expected an object');

export const HOOK_NAMES = [
  'session-start',
  'user-prompt-submit',
  'pre-tool-use',
  'post-tool-use',
  'post-tool-use-failure',
  'subagent-stop',
  'stop',
  'stop-failure',
  'interrupt',
  'pre-compact',
] as const;

const routing = {
  model: oneOf(['haiku', 'sonnet', 'opus', 'fable', 'inherit']),
  effort: oneOf(['low', 'medium', 'high', 'xhigh', 'max']),
  temperature: z.number('expected a number'),
};

const variables = named(z.union([text, z.number(), flag], 'expected a string, a number, true or false'));

const schema = section({
  $schema: text,
  maxParallel: z.int('expected a whole number, 1 or more').check(z.minimum(1)),
  checks: section({
    timeoutSeconds: seconds(86_400),
    wrapper: text,
    proof: flag,
    proofSeconds: seconds(86_400),
    unsandboxed: flag,
  }),
  tdd: section({ mode: oneOf(['enforced', 'guided', 'tests-after', 'manual']), exempt: texts }),
  autoVerification: section({
    enabled: flag,
    skipLanguages: z.array(
      oneOf(['typescript', 'javascript', 'python', 'go', 'rust', 'json', 'yaml']),
      'expected a list',
    ),
    timeoutSeconds: seconds(300),
  }),
  categories: named(
    section({ ...routing, agent: text, skills: texts, instructions: text, description: text, documents: texts }),
  ),
  owners: texts,
  documents: texts,
  variables,
  agents: named(section(routing)),
  worktrees: section({
    enabled: flag,
    askBeforeWork: flag,
    location: section({ base: text, gitignore: flag }),
    copyFiles: section({ enabled: flag, patterns: texts, exclude: texts }),
    postCreate: section({
      enabled: flag,
      detectPackageManager: flag,
      commands: section({ npm: text, yarn: text, pnpm: text, bun: text }),
      customCommands: texts,
    }),
  }),
  disabledHooks: z.array(oneOf(HOOK_NAMES), 'expected a list'),
});

/** One file's settings: any key may be missing. */
export type Layer = z.infer<typeof schema>;
type Filled<T> = {
  [K in keyof T]-?: NonNullable<T[K]> extends unknown[] ? NonNullable<T[K]> : Filled<NonNullable<T[K]>>;
};
export type Category = NonNullable<Layer['categories']>[string];
export type TddMode = NonNullable<NonNullable<Layer['tdd']>['mode']>;
export type HookName = NonNullable<Layer['disabledHooks']>[number];

/** All the layers, merged over the defaults. */
export type Config = Filled<
  Pick<Layer, 'maxParallel' | 'checks' | 'autoVerification' | 'worktrees' | 'disabledHooks' | 'owners' | 'documents'>
> & {
  tdd: { mode?: TddMode; exempt: string[] };
  agents: NonNullable<Layer['agents']>;
  variables: NonNullable<Layer['variables']>;
  /** The user's categories and overrides only. The built-in ones rank below `agents`, so they are kept apart. */
  categories: Record<string, Category>;
};

/** Gives each key the schema's spelling, whatever its letter case. Names of categories and agents go to lower case. */
function respell(value: unknown, expected: z.core.$ZodType | undefined): unknown {
  if (expected instanceof z.ZodMiniOptional) return respell(value, expected.def.innerType);
  if (!isRecord(value) || expected === variables) return value;
  const shape: z.core.$ZodShape = expected instanceof z.ZodMiniObject ? expected.shape : {};
  const entries = Object.entries(value).map(([given, inner]) => {
    const lower = given.trim().toLowerCase();
    if (expected instanceof z.ZodMiniRecord) return [lower, respell(inner, expected.def.valueType)];
    const key = Object.keys(shape).find((known) => known.toLowerCase() === lower) ?? given;
    return [key, respell(inner, shape[key])];
  });
  return Object.fromEntries(entries);
}

function drop(value: unknown, [key = '', ...deeper]: PropertyKey[]): void {
  if (Array.isArray(value)) value.splice(Number(key), 1);
  else if (isRecord(value) && deeper.length) drop(value[String(key)], deeper);
  else if (isRecord(value)) delete value[String(key)];
}

/** Keeps what is valid in a file's settings, and names each key that is not. */
export function checkLayer(settings: Record<string, unknown>, file: string, warnings: Set<string>): Layer {
  const value = respell(settings, schema);
  const first = schema.safeParse(value);
  if (first.success) return first.data;
  const faults = first.error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => ({ path: [...issue.path, key], why: 'unknown key' }))
      : [{ path: issue.path, why: issue.message }],
  );
  for (const { path, why } of faults) warnings.add(`${file}: "${path.join('.')}" is ignored (${why}).`);
  for (const { path } of faults.toReversed()) drop(value, path);
  return schema.safeParse(value).data ?? {};
}

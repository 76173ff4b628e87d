import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { parseEnv } from 'node:util';
import { readText } from '../storage/files.ts';
import { unique } from '../text/format.ts';
import { sessionScripts } from './host-environment.ts';

type Variables = Record<string, string | undefined>;

const SECRET_NAME =
  /SECRET|TOKEN|PASSW|PASSPHRASE|CREDENTIAL|COOKIE|APIKEY|(?:^|_)(?:KEY|PASS|PAT|AUTH|DSN)(?:$|_(?!SOCK))|_PWD$/i;
/** Masking these would hide half of any test output, and no secret with it. */
const COMMONPLACE = /^(?:true|false|null|none|development|production|localhost|\d{1,5})$/i;

const passwordIn = (value: string) => /:\/\/[^\s:/@]*:([^\s/@]+)@/.exec(value)?.[1] ?? '';

function secretsIn(variables: Variables, everyValue: boolean): string[] {
  return Object.entries(variables).flatMap(([name, value = '']) => {
    const isSecret = SECRET_NAME.test(name) || (everyValue && value.length >= 6);
    const values = isSecret ? [value, ...value.split('\n').filter((line) => line.length >= 8)] : [];
    return [...values, passwordIn(value)].filter((each) => each.length >= 4 && !COMMONPLACE.test(each));
  });
}

/** A hook or a wrapper also says where tools are, and output that names those folders should stay readable. */
const withoutPaths = (variables: Variables): Variables =>
  Object.fromEntries(
    Object.entries(variables).filter(
      ([name, value = '']) =>
        SECRET_NAME.test(name) || !(name.endsWith('PATH') || (isAbsolute(value) && existsSync(value))),
    ),
  );

async function envFiles(folder: string): Promise<string[]> {
  const { default: glob } = await import('fast-glob');
  return glob(['**/.env', '**/.env.*', '**/.dev.vars', '**/.dev.vars.*'], {
    cwd: folder,
    absolute: true,
    deep: 4,
    onlyFiles: false,
    followSymbolicLinks: false,
    suppressErrors: true,
    ignore: ['**/node_modules', '**/.git', '**/*.{example,sample,template}'],
  });
}

function variablesIn(file: string): Variables {
  try {
    return parseEnv(readText(file) ?? '') as Variables;
  } catch {
    return {};
  }
}

/** Hides the values of secret-looking variables, of what hooks exported, and of the `.env` entries in these folders. */
export async function maskerFor(folders: string[], supplied: Variables = {}): Promise<(text: string) => string> {
  const files = (await Promise.all(unique(folders).map(envFiles))).flat();
  const secrets = unique([
    ...secretsIn(process.env, false),
    ...[supplied, ...sessionScripts().map(variablesIn)].flatMap((variables) =>
      secretsIn(withoutPaths(variables), true),
    ),
    ...files.flatMap((file) => secretsIn(variablesIn(file), true)),
  ]).sort((a, b) => b.length - a.length);
  return (text) => secrets.reduce((masked, secret) => masked.replaceAll(secret, '[masked]'), text);
}

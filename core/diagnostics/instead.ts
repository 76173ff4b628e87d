import { dirname, extname } from 'node:path';
import { isRecord } from '../storage/document.ts';
import { ancestors, findUp, shortPath } from '../storage/paths.ts';
import { codeSpan, shellQuote } from '../text/format.ts';
import { installedPackage, readManifest } from './checkers/packages.ts';
import type { Edit } from './problems.ts';

/** What an agent can run in place of a check that did not happen. */

type Place = Pick<Edit, 'file' | 'top'>;
type Advice = { commands: string[]; folder: string } | undefined;

const SCRIPTS = [/^(?:type-?check|check[:-]types|test:types|types|tsc)$/, /^lint$/];

function forScript({ file, top }: Place): Advice {
  for (const folder of ancestors(dirname(file), top)) {
    const { scripts } = readManifest(folder);
    const names = Object.keys(isRecord(scripts) ? scripts : {});
    const [types, lint] = SCRIPTS.map((shape) => names.find((name) => shape.test(name)));
    if (types) return { folder, commands: [types, lint].flatMap((name) => (name ? `npm run ${name}` : [])) };
  }
  // Beside a `tsconfig.app.json`, the `tsconfig.json` lists no files, and passes whatever they hold.
  const config = findUp(['tsconfig.app.json', 'tsconfig.json'], dirname(file), top);
  if (!config || !installedPackage('typescript', file)) return undefined;
  return { folder: dirname(config), commands: [`npx tsc --noEmit -p ${shortPath(dirname(config), config)}`] };
}

const beside =
  (manifest: string, command: string) =>
  ({ file, top }: Place): Advice => ({
    folder: dirname(findUp([manifest], dirname(file), top) ?? file),
    commands: [command],
  });

const ADVICE: [RegExp, (place: Place) => Advice][] = [
  [/^\.[cm]?[jt]sx?$/, forScript],
  [/^\.go$/, beside('go.mod', 'go vet ./...')],
  [/^\.rs$/, beside('Cargo.toml', 'cargo check')],
  [
    /^\.pyi?$/,
    ({ file, top }) => ({ folder: top, commands: [`python3 -m py_compile ${shellQuote(shortPath(top, file))}`] }),
  ],
];

export function runInstead(place: Place): string {
  const advice = ADVICE.find(([ending]) => ending.test(extname(place.file)))?.[1](place);
  if (!advice) return "Run the project's build or tests before you report.";
  const where = advice.folder === place.top ? '' : ` in ${shortPath(place.top, advice.folder)}`;
  return `Run ${advice.commands.map(codeSpan).join(' and ')}${where} before you report.`;
}

import { join, posix } from 'node:path';
import { parse as parseJson } from 'jsonc-parser';
import { isPlainFile, readBlob } from '../../checkpoints/trees.ts';
import { failureIn } from '../../checks/receipt.ts';
import { Refusal } from '../../errors.ts';
import { isInside, shortPath, slashed } from '../../storage/paths.ts';
import { listOf, unique } from '../../text/format.ts';
import { isInstalled } from '../copy/hazards.ts';
import { foldersOf } from '../copy/sweep.ts';
import { loadedFiles, tracing } from '../copy/toolchains.ts';
import { type Parted, pathsOf, sourceOf } from '../judges/parting.ts';
import { withEdits } from '../judges/trees.ts';
import { attempt, type Court, passesOn } from './trial.ts';

/** A check that passes on a tree may not have looked at that tree. This rules out the ways in which that happens. */

const BUILD_FOLDER =
  /(?:^|\/)(?:dist|build|out|lib|bin|target|esm|cjs|\.next|\.output)(?:[-_.][^/]*)?(?:\/|$)|\.(?:so|node|wasm|dll|dylib|pyd)$/;
const ASKS_A_SERVICE = /^(?:curl|wget|https?|nc|grpcurl|psql|mysql|redis-cli|mongosh|docker|podman|systemctl)$/;
const LOCAL_SERVER = /(?:localhost|127\.0\.0\.1):[1-9]/;

const stem = (path: string) => posix.basename(path).split('.')[0];

/** The npm packages to which the changed source belongs. */
async function packageNames({ folder, newEntries }: Parted, source: string[]): Promise<string[]> {
  const manifests = ['.', ...foldersOf(source)].map((each) => newEntries.get(posix.join(each, 'package.json')));
  const texts = await Promise.all(manifests.filter(isPlainFile).map(({ id }) => readBlob(folder, id)));
  return texts.flatMap((text) => parseJson(text.toString())?.name ?? []);
}

async function refuseWaysBack({ parted, scratch }: Court): Promise<void> {
  const loaded = loadedFiles(scratch.place);
  const original = loaded.find((file) => isInside(parted.folder, file) && !isInstalled(file));
  if (original)
    throw new Refusal(`In a copy, the check still loads ${shortPath(parted.folder, original)} from the checkout.`);
  const source = pathsOf(sourceOf(parted));
  // A runner may itself depend on a released version of the project.
  if (source.some((path) => loaded.includes(join(scratch.copy.top, path)))) return;
  const names = await packageNames(parted, source);
  const twin = loaded.map(slashed).find((file) => {
    const module = file.split(/\/(?:site|dist)-packages(?=\/)/)[1];
    if (module) return source.some((path) => `/${path}`.endsWith(module));
    return names.some((name) => file.includes(`/node_modules/${name}/`));
  });
  if (twin)
    throw new Refusal(`The check loads an installed copy of the changed code, ${scratch.copy.repoint.back(twin)}.`);
}

/** Whether the check notices when the changed source is replaced by nonsense. */
async function readsSource(court: Court): Promise<boolean> {
  const files = sourceOf(court.parted).filter(({ to }) => isPlainFile(to));
  const spoilt = files.map(({ path }) => [path, ')] This is no longer code. [(\n'] as const);
  return !(await passesOn(court, await withEdits(court.parted, spoilt)));
}

/**
 * For a tree on which the check has passed. True if that was the tree's doing, and false if it fails there once it is
 * built afresh.
 */
export async function confirmPass(court: Court, tree: string): Promise<boolean> {
  const { parted, scratch } = court;
  const made = [...scratch.copy.extras].filter(([, extra]) => extra.made);
  const traced = { env: tracing(scratch.place) };
  if (failureIn(await attempt(court, tree, { ...traced, bare: true }))) {
    if (!made.length) throw new Refusal('The check passed and then failed on the same code.');
    if (await passesOn(court, parted.after, { bare: true })) return false;
    const stems = new Set(pathsOf(sourceOf(parted)).map(stem));
    const built = made.filter(([path]) => BUILD_FOLDER.test(path) || stems.has(stem(path)));
    const tops = listOf(unique((built.length ? built : made).map(([, extra]) => extra.made ?? '')), 4);
    if (built.length || !(await readsSource(court)))
      throw new Refusal(
        `The check uses ignored files that it does not rebuild (${tops}). Put the build in the command.`,
      );
    await attempt(court, tree, traced);
  }
  await refuseWaysBack(court);
  const texts = [...parted.commands, ...parted.files.filter((file) => file.changesJudges).map((file) => file.newText)];
  const asksOutside =
    parted.reach.steps.some(({ name }) => ASKS_A_SERVICE.test(name)) || texts.some((text) => LOCAL_SERVER.test(text));
  if (asksOutside && !(await readsSource(court)))
    throw new Refusal('The check asks a service that runs outside the copy, and never reads the changed source.');
  return true;
}

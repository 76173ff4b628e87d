import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { Command, Option } from 'commander';
import { installToolchain } from '../harness/toolchain.ts';
import { benchDocuments } from './documents.ts';
import { benchExecutables } from './executables.ts';
import { benchHost } from './host.ts';
import { benchProof } from './proof.ts';
import { benchMemory, benchScaling } from './server.ts';
import { benchTypeScript } from './typescript.ts';
import { benchUnattended } from './unattended.ts';

const command = new Command('npm run bench --');
const SECTIONS = {
  host: () =>
    benchHost(
      command.args.map((folder) => resolve(folder)),
      command.opts().peer === true,
    ),
  executables: benchExecutables,
  memory: benchMemory,
  scaling: benchScaling,
  documents: benchDocuments,
  proof: benchProof,
  typescript: benchTypeScript,
  unattended: benchUnattended,
};
command
  .argument('[plugin...]', 'more plugin folders to measure')
  .option('--peer', 'also install oh-my-claudecode in a temporary folder, and measure it')
  .addOption(new Option('--only <section>', 'run one section').choices(Object.keys(SECTIONS)))
  .parse();

installToolchain();
console.log(`${cpus().length} cores (${cpus()[0]?.model}), ${process.platform}, Node ${process.versions.node}`);
for (const [name, section] of Object.entries(SECTIONS)) if ((command.opts().only ?? name) === name) await section();

import { chmodSync, rmSync } from 'node:fs';
import { delimiter } from 'node:path';
import { project } from './world.ts';

/**
 * A Go project whose compiler answers only once the test lets it. Each line with `BAD` is an error, unless some file
 * holds `MEND`.
 */
export function slowProject(files = {}) {
  const box = project({ 'go.mod': 'module m', 'a.go': 'a\n', 'b.go': 'b\n', ...files });
  const [folder, gate, log] = ['bin', 'open', 'runs'].map((name) => `${box.home}/${name}`);
  const script = `#!/bin/sh
[ "$1" = build ] || exit 0
echo run >> '${log}'
until [ -e '${gate}' ] || [ ! -d '${folder}' ]; do sleep 0.1; done
grep -q MEND *.go && exit 0
! grep -Hn BAD *.go | sed 's/:[^:]*$/: undefined: BAD/' | grep .
`;
  box.write({ [`${folder}/go`]: script, [log]: '' });
  chmodSync(`${folder}/go`, 0o755);
  return {
    box,
    env: { PATH: `${folder}${delimiter}${box.env.PATH}` },
    release: () => box.write({ [gate]: '' }),
    hold: () => rmSync(gate),
    runs: () => box.read(log).split('\n').length - 1,
  };
}

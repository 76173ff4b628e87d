import { expect, test } from 'vitest';
import { typeCheck } from '../../core/diagnostics/warm/typescript.ts';
import { toolPath } from '../../harness/toolchain.ts';
import { project } from '../support/world.ts';

test("with no time left for a dependent project, the file's own errors stand and the rest is named", async () => {
  const config = '{"compilerOptions": {"lib": ["es5"], "types": [], "skipLibCheck": true}}';
  const after = 'export const id = nope;';
  const box = project(
    { 'lib/tsconfig.json': config, 'lib/a.ts': after, 'app/tsconfig.json': config, 'app/b.ts': 'import "../lib/a";' },
    'none',
  );
  const partials = [];
  const check = (deadline) =>
    typeCheck(
      {
        kind: 'typescript',
        edit: { file: box.path('lib/a.ts'), before: 'export {};', after, top: box.root, deadline },
        library: toolPath('typescript-5'),
        configs: [box.path('lib/tsconfig.json')],
        dependents: [box.path('app/tsconfig.json')],
      },
      (partial) => partials.push(partial),
    );
  expect(await check(Date.now())).toMatchObject({
    after: [{ message: expect.stringContaining('nope') }],
    gap: expect.stringContaining('app/tsconfig.json'),
  });
  expect((await check(Number.POSITIVE_INFINITY)).gap).toBeUndefined();
  expect(partials).toMatchObject([{ after: [{ line: 1 }], gap: expect.stringContaining('app/tsconfig.json') }]);
});

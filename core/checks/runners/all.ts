import { cargo } from './cargo.ts';
import { go } from './go.ts';
import { jest } from './jest.ts';
import { mocha } from './mocha.ts';
import { nodeTest } from './node-test.ts';
import { pytest, unittest } from './python.ts';
import { rspec } from './rspec.ts';
import type { Runner } from './runner.ts';
import { tsc } from './tsc.ts';
import { vitest } from './vitest.ts';

export const RUNNERS: Runner[] = [vitest, jest, nodeTest, mocha, pytest, unittest, go, cargo, rspec, tsc];

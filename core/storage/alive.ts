import { readFileSync } from 'node:fs';
import { errorCode } from '../errors.ts';

/** A killed process can still be signalled until it is collected, which in a container may be never. */
export function isAlive(pid: number): boolean {
  try {
    if (process.platform === 'linux') return !/\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

import { readFileSync } from 'node:fs';
import { AGENT_VARIABLE } from '../runs/driver.ts';
import { listFolder } from '../storage/files.ts';
import { signalQuietly } from '../system/process.ts';

function isStartedBy(driver: string, pid: string): boolean {
  try {
    return `\0${readFileSync(`/proc/${pid}/environ`, 'latin1')}`.includes(`\0${AGENT_VARIABLE}=${driver} `);
  } catch {
    return false;
  }
}

/** Ends what a driver's agents left running, such as a server. Only Linux shows whose a process is. */
export function endStrays(driver: string): void {
  const pids = process.platform === 'linux' ? listFolder('/proc').filter((name) => /^\d+$/.test(name)) : [];
  for (const pid of pids) if (isStartedBy(driver, pid)) signalQuietly(Number(pid), 'SIGKILL');
}

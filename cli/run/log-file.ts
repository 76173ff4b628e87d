import { closeSync, openSync, readSync } from 'node:fs';
import { statOf } from '../../core/storage/files.ts';

/** A log's bytes from `start` on. A negative start counts from the end. */
export function readFrom(file: string, start: number): Buffer {
  const size = statOf(file)?.size ?? 0;
  const from = start < 0 ? Math.max(0, size + start) : start;
  if (from >= size) return Buffer.alloc(0);
  const [bytes, handle] = [Buffer.alloc(size - from), openSync(file, 'r')];
  try {
    return bytes.subarray(0, readSync(handle, bytes, 0, bytes.length, from));
  } finally {
    closeSync(handle);
  }
}

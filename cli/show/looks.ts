import type { LiveTask } from '../../core/runs/board.ts';
import { colour } from '../terminal.ts';

/** Each state has a sign and a word of its own, so that colour is never needed. */
export const LOOKS = {
  proven: { sign: '✓', word: 'proven', paint: colour.green },
  verified: { sign: '○', word: 'unproven', paint: colour.yellow },
  accepted: { sign: '!', word: 'doubt accepted', paint: colour.yellow },
  doubted: { sign: '!', word: 'in doubt', paint: colour.red },
  unchecked: { sign: '~', word: 'unchecked', paint: colour.yellow },
  unverified: { sign: '?', word: 'ticked by hand', paint: colour.yellow },
  in_progress: { sign: '▸', word: 'in progress', paint: colour.cyan },
  blocked: { sign: '✗', word: 'blocked', paint: colour.red },
  pending: { sign: '·', word: 'pending', paint: colour.dim },
};

export function kindOf({ status, evidence = 'unverified', shown }: LiveTask): keyof typeof LOOKS {
  if (status !== 'done') return status;
  if (evidence !== 'verified' || !shown) return evidence;
  if (shown.doubts.length) return shown.accepted ? 'accepted' : 'doubted';
  return shown.proof === 'proven' ? 'proven' : 'verified';
}

import { handOver, pickUp } from '../core/activity/handover.ts';

/** The host folds a tool's result away, and only a hook can speak to the user. So a tool leaves its line for the hook. */

export const leaveHeadline = (callId: string, line: string): void => handOver(`${callId}-headline`, { line });

export const headlineOf = (callId: string): string | undefined => pickUp<{ line: string }>(`${callId}-headline`)?.line;

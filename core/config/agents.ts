import { existsSync, readFileSync } from 'node:fs';
import { pluginPath } from '../storage/places.ts';

const PREFIX = 'sisyphus:';
const ADVISERS = ['metis', 'momus', 'oracle', 'librarian', 'explore', 'reviewer', 'adviser'];

export const qualified = (name: string): string => PREFIX + name;

const fileOf = (name: string) => pluginPath('agents', `${name.replace(PREFIX, '')}.md`);

export const isOurAgent = (name: string): boolean => /^[a-z-]+$/.test(name) && existsSync(fileOf(name));

/** By its full name. */
export const isOurs = (agent: string): boolean => agent.startsWith(PREFIX) && isOurAgent(agent.slice(PREFIX.length));

/** One of the agents that only read, by its full name. */
export const isAdviser = (agent: string): boolean => ADVISERS.some((name) => qualified(name) === agent);

/** The body of an agent's file. */
export const agentPrompt = (name: string): string =>
  readFileSync(fileOf(name), 'utf8')
    .replace(/^---.*?\n---/s, '')
    .trim();

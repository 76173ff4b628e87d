import * as z from 'zod';
import type { Parameter } from './tags.ts';

/** From a tool's parameters to its input schema, and from a call's input to an argument list. */

/** Linux takes 128 KB in one argument. */
const MAX_BYTES = 100_000;

const text = z
  .string()
  .refine((value) => !value.includes('\0'), 'An argument cannot hold a NUL character')
  .refine((value) => Buffer.byteLength(value) <= MAX_BYTES, 'An argument can be 100 KB at most');
const SCALARS = { boolean: z.boolean(), string: text, integer: z.int(), number: z.number() };

function schemaOf({ type, choices, repeats, required, fallback, description }: Parameter): z.ZodType {
  const typed = (value: string) => (type === 'string' ? value : Number(value));
  const one: z.ZodType = choices ? z.literal(choices.map(typed)) : SCALARS[type];
  const given = repeats ? z.array(one).min(required ? 1 : 0) : one;
  const described = description ? given.describe(description) : given;
  if (fallback !== undefined) return described.default(repeats ? [typed(fallback)] : typed(fallback));
  return required ? described : described.optional();
}

export const inputOf = (parameters: Parameter[]): Record<string, z.ZodType> =>
  Object.fromEntries(parameters.map((parameter) => [parameter.name, schemaOf(parameter)]));

/** A value is joined to its name, so that it cannot be taken for another option. */
export const argumentList = (parameters: Parameter[], input: Record<string, unknown>): string[] =>
  parameters.flatMap(({ name, type }) => {
    const value = Object.hasOwn(input, name) ? input[name] : undefined;
    if (type === 'boolean') return value ? [`--${name}`] : [];
    return [value ?? []].flat().map((each) => `--${name}=${each}`);
  });

import type { Language } from './language';

export type Messages<Texts> = Record<Language, Texts>;

/**
 * One area's texts: strings, functions that return strings, or groups of them. The English sets the shape, so a
 * missing or stray translation is a type error.
 */
export function defineMessages<Texts extends object>(messages: { en: Texts; zh: NoInfer<Texts> }): Messages<Texts> {
  return messages;
}

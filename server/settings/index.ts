import { existsSync } from 'node:fs';
import { z } from 'zod';
import { AppError } from '@/server/errors';
import { accessSettings } from './access';
import { clickLogSettings, scanSettings, shopSettings } from './workers';
import { checkCompanySignIn, companySignInSettings } from './company-sign-in';
import { coreSettings } from './core';
import { checkTopicOptions, inputSettings } from './input';
import { kafkaSettings } from './kafka';
import { linkSettings } from './links';
import { checkOutputTopic, outputSettings } from './outputs';
import { redisSettings } from './redis';
import { retentionSettings } from './retention';

const schema = z.object({
  ...coreSettings,
  ...kafkaSettings,
  ...inputSettings,
  ...accessSettings,
  ...linkSettings,
  ...companySignInSettings,
  ...redisSettings,
  ...outputSettings,
  ...retentionSettings,
  ...clickLogSettings,
  ...scanSettings,
  ...shopSettings,
});

/** Plain data, so that it can be sent to a worker thread. */
export type Settings = z.output<typeof schema> & {
  /** The settings that were set, and not left at their defaults. */
  namesGiven: string[];
};

export const SETTING_NAMES = Object.keys(schema.shape);

/** An empty value counts as not set. */
export function parseSettings(env: Record<string, string | undefined>): Settings {
  const given = SETTING_NAMES.filter((name) => env[name]?.trim()).map((name) => [name, env[name]]);
  const result = schema
    .superRefine(checkTopicOptions, { when: ({ issues }) => issues.length === 0 })
    .superRefine(checkCompanySignIn, { when: ({ issues }) => issues.length === 0 })
    .superRefine(checkOutputTopic, { when: ({ issues }) => issues.length === 0 })
    .safeParse(Object.fromEntries(given));
  if (result.success) return { ...result.data, namesGiven: given.map(([name]) => name!) };
  const sentences = result.error.issues.map((issue) => `${String(issue.path[0])} ${issue.message}.`);
  throw new AppError('bad_setting', [...new Set(sentences)].join(' '));
}

/** The environment wins over `.env` in the current folder. */
export function loadSettings(): Settings {
  if (existsSync('.env')) process.loadEnvFile('.env');
  const settings = parseSettings(process.env);
  // So that scratch files, too, are written to DATA_DIR alone.
  process.env.TMPDIR = settings.DATA_DIR;
  return settings;
}

import { z } from 'zod';
import { siteRoot } from './access';
import { flag, wholeNumber } from './fields';

export const linkSettings = {
  /** Where visitors reach the tracking links, when that is not where the pages are. */
  LINK_URL: siteRoot.optional(),
  /** A site signs a link's `user` with it. */
  LINK_SECRET: z.string().trim().min(20, 'must be at least 20 characters, so that nobody can guess it').optional(),
  LINK_COOKIE: flag.default(true),
  /** How many clicks an instance holds while they cannot be stored. It holds as many impressions. */
  LINK_HOLD: wholeNumber(1, 5_000_000).default(100_000),
};

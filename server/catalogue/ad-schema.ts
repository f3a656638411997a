import { z } from 'zod';
import type { Sentence } from '@/lib/i18n/define-messages';
import { MAX_LABEL_LENGTH, MAX_URL_LENGTH } from '@/lib/views/catalogue';
import { checkId } from '@/server/input/clicks/values';

/** The catalogue takes only ids that are valid in a click. */
export const adIdSchema = z
  .string()
  .trim()
  .superRefine((id, context) => {
    const problem = checkId('ad id', id);
    if (problem) context.addIssue(problem.detail);
  });

const labelText = z
  .string()
  .transform((text) => text.replace(/[\s\p{Cc}]+/gu, ' ').trim())
  .refine((text) => text.length <= MAX_LABEL_LENGTH, `must be at most ${MAX_LABEL_LENGTH} characters`)
  .refine((text) => !/[\uFFFD\p{Surrogate}]/u.test(text), 'has bytes that do not fit the encoding; save it as UTF-8');

const label = labelText.nullish().transform((text) => text || null);

export const advertiserSchema = labelText.refine((text) => text !== '', 'must not be empty');

/** Why visitors cannot be sent to this address, if they cannot. */
export function checkLandingUrl(text: string): Sentence | undefined {
  if (text.length > MAX_URL_LENGTH) {
    return {
      en: `The landing page's address is longer than ${MAX_URL_LENGTH} characters.`,
      zh: `落地页地址不能超过 ${MAX_URL_LENGTH} 个字符。`,
    };
  }
  if (!/^https?:\/\/[^/\\]/i.test(text) || /[\p{Cc}\uFFFD\p{Surrogate}]/u.test(text) || !URL.canParse(text)) {
    return {
      en: 'The landing page must be a whole address that starts with https:// or http://, such as https://shop.example/tea.',
      zh: '落地页必须是以 https:// 或 http:// 开头的完整地址，例如 https://shop.example/tea。',
    };
  }
  const { username, password } = new URL(text);
  if (!username && !password) return undefined;
  return {
    en: "The landing page's address holds a user name or a password, which every visitor would see.",
    zh: '落地页地址中含有用户名或密码，所有访客都会看到，请去掉。',
  };
}

const landingUrl = z
  .string()
  .transform((text) => text.trim() || null)
  .nullish()
  .describe("Where the ad's tracking link leads: an http or https address. Left out, it is kept; null clears it.");

export const labelsSchema = z.strictObject({ name: label, advertiser: label, adType: label, landingUrl });

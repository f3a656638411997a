import { buffer } from 'node:stream/consumers';
import { createTransport } from 'nodemailer';
import type { ScheduledReport } from '@/lib/alerts';
import type { Language } from '@/lib/i18n/language';
import { buildWorkbook } from '@/server/dashboard/workbook';
import { ClickLog } from '@/server/click-log/click-log';
import { messageOf } from '@/server/errors';
import type { Runtime } from '@/server/runtime';
import type { Destination } from '@/server/store/alerts/webhooks';
import type { Message } from './services';
import { subjectOfEmail } from './wording';

const TIMEOUT_MS = 20_000;

/** Resolves to why it failed, or to null once the server has taken it for some of the recipients. */
export async function sendEmail(
  runtime: Pick<Runtime, 'settings' | 'store'>,
  { url: to, language }: Destination,
  { topic, text, link }: Message,
): Promise<string | null> {
  const { SMTP_URL: url, SMTP_FROM: from } = runtime.settings;
  if (!url || !from) return 'Email needs the settings SMTP_URL and SMTP_FROM.';
  const timeouts = { connectionTimeout: TIMEOUT_MS, greetingTimeout: TIMEOUT_MS, socketTimeout: TIMEOUT_MS };
  const transport = createTransport({ url, ...timeouts });
  try {
    const attachments = topic.kind === 'scheduled_report' ? [await workbookOf(runtime, topic, language)] : [];
    const subject = subjectOfEmail(topic, language);
    await transport.sendMail({ from, to, subject, text: link ? `${text}\n\n${link}` : text, attachments });
    return null;
  } catch (error) {
    return `${new URL(url).host} did not take the email: ${messageOf(error).slice(0, 200)}`;
  } finally {
    transport.close();
  }
}

async function workbookOf(
  { settings, store }: Pick<Runtime, 'settings' | 'store'>,
  { from, to, advertiser, withMoney }: ScheduledReport,
  lang: Language,
): Promise<{ filename: string; content: Buffer }> {
  const clickLog = new ClickLog(settings);
  try {
    // The advertiser's own scope, so that the file holds nothing that its login could not see.
    const request = { scope: { advertiser, seesMoney: withMoney }, filter: { from, to }, now: Date.now() };
    const { fileIn, chunks } = await buildWorkbook({ store, clickLog }, request, lang, new AbortController().signal);
    return { filename: fileIn(lang), content: await buffer(chunks) };
  } finally {
    await clickLog.close();
  }
}

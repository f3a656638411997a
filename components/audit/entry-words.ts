// An entry of the audit log in the reader's language, with links to what it names.
import { adPath, advertiserPath } from '@/components/dashboard/subject-pages';
import { withQuery } from '@/components/hooks/request';
import { describeRuleChanges } from '@/components/rules/change-list';
import { describeValue } from '@/components/terms/describe';
import type { AuditAction } from '@/lib/audit';
import { formatBytes } from '@/lib/bytes';
import { type Format, NO_VALUE } from '@/lib/i18n/format';
import { type Language, LANGUAGE_NAMES } from '@/lib/i18n/language';
import { accountsMessages } from '@/lib/messages/accounts';
import { adsMessages } from '@/lib/messages/ads';
import { alertMessages } from '@/lib/messages/alerts';
import { auditMessages } from '@/lib/messages/audit';
import { billingMessages } from '@/lib/messages/billing';
import { blacklistMessages } from '@/lib/messages/blacklist';
import { commonMessages } from '@/lib/messages/common';
import { correctionsMessages } from '@/lib/messages/corrections';
import { rulesMessages } from '@/lib/messages/rules';
import { signalMessages } from '@/lib/messages/signals';
import { summaryMessages } from '@/lib/messages/summary';
import { suspectsMessages } from '@/lib/messages/suspects';
import { termsMessages } from '@/lib/messages/terms';
import { importMessages } from '@/lib/messages/uploads';
import { LIST_NAMES, NUMBER_NAMES, SWITCH_NAMES } from '@/lib/rules';
import type { AlertRules } from '@/lib/schemas/alert-rules';
import type { AuditRow } from '@/lib/schemas/audit';
import { TERMS_FIELDS } from '@/lib/schemas/terms';

export interface Phrase {
  text: string;
  href?: string;
}

export interface EntryWords {
  action: string;
  subject: Phrase | undefined;
  details: Phrase[];
  /** The details that have no words, such as those of a newer release. They are shown as they are stored. */
  unknown: string[];
}

type Details = AuditRow['details'];
/** Gets one detail's value, which is never null. It gives false when there is nothing to say. */
type Describe = (value: never, details: Details) => string | string[] | Phrase | false;
type DetailWords = Record<string, Describe>;

interface ActionWords {
  /** Left out when the action has no subject. */
  subject?: (subject: string) => Phrase;
  /** In the order in which they are said. */
  details: DetailWords;
}

const TYPED_OPTIONS = [
  'columns',
  'map',
  'clickWhen',
  'impressionWhen',
  'timeFormat',
  'timeZone',
  'timeShift',
  'encoding',
  'sheet',
  'anonymousUser',
  'adId',
  'conversionWhen',
  'valueUnit',
  'costUnit',
] as const;

export function entryDescriber(language: Language, format: Format): (entry: AuditRow) => EntryWords {
  const titles: Record<string, string> = auditMessages[language].actions;
  const actions: Partial<Record<string, ActionWords>> = wordsByAction(language, format);
  return ({ action, subject, details }) => {
    const words = actions[action] ?? { subject: plain, details: {} };
    const phrases = Object.entries(words.details).flatMap(([name, describe]) => {
      const value = details[name] ?? null;
      return (value !== null && describe(value as never, details)) || [];
    });
    return {
      action: titles[action] ?? action,
      subject: words.subject?.(subject),
      details: phrases.map((phrase) => (typeof phrase === 'string' ? plain(phrase) : phrase)),
      unknown: Object.entries(details)
        .filter(([name]) => !(name in words.details))
        .map(([name, value]) => `${name}: ${JSON.stringify(value)}`),
    };
  };
}

const plain = (text: string): Phrase => ({ text });
const linkTo = (href: string) => (text: string) => ({ text, href });
const oneOf = (names: Record<string, string>) => (value: string) => names[value] ?? value;

function each<Name extends string>(names: readonly Name[], describe: (name: Name) => Describe): DetailWords {
  return Object.fromEntries(names.map((name) => [name, describe(name)]));
}

function wordsByAction(language: Language, format: Format): Record<AuditAction, ActionWords> {
  const t = auditMessages[language].details;
  const common = commonMessages[language];
  const corrections = correctionsMessages[language];
  const suspects = suspectsMessages[language];
  const uploads = importMessages[language];
  const rules = rulesMessages[language];
  const { webhooks, schedules } = alertMessages[language];
  const roleName = oneOf(accountsMessages[language].roles);
  const labelled = (label: string) => (value: string) => rules.change(label, value);
  const counted = (label: string) => (value: number) => rules.change(label, format.count(value));

  const correction = (id: number | string): Phrase => ({
    text: corrections.named(id),
    href: withQuery('/admin/corrections', { correction: id }),
  });
  const user = (id: string): Phrase => ({ text: id, href: withQuery('/admin/blacklist', { user: id }) });
  const expiresAt = (time: string): string => t.until(format.dateTime(time));

  const account: ActionWords = {
    subject: linkTo('/admin/accounts'),
    details: {
      from: () => false,
      role: (role: string, { from }) => (from ? `${roleName(from as string)} → ` : '') + roleName(role),
      advertiser: plain,
    },
  };
  const webhook: ActionWords = {
    subject: linkTo('/admin/alerts'),
    details: {
      kind: oneOf(webhooks.kinds),
      host: plain,
      signed: (isSigned: boolean) => isSigned && webhooks.signed,
      language: oneOf(LANGUAGE_NAMES),
    },
  };
  const schedule: ActionWords = {
    subject: linkTo('/admin/alerts'),
    details: { period: oneOf(schedules.periods), advertiser: plain },
  };
  const suspectCase: ActionWords = {
    subject: (id) => ({ text: suspects.caseNumber(Number(id)), href: withQuery('/admin/suspects', { case: id }) }),
    details: {
      signal: oneOf(signalMessages[language]),
      users: counted(suspects.users),
      atStake: counted(suspects.atStake),
      correctionId: correction,
    },
  };
  const { name, landingUrl } = adsMessages[language];
  const adFields = { name, advertiser: common.advertiser, adType: common.adType, landingUrl };
  const ad: ActionWords = {
    subject: (id) => ({ text: id, href: adPath(id) }),
    details: each(
      ['name', 'advertiser', 'adType', 'landingUrl'],
      (field) =>
        ({ from, to }: Record<string, string | null>) =>
          rules.change(adFields[field], `${from ?? NO_VALUE} → ${to ?? NO_VALUE}`),
    ),
  };
  const terms = termsMessages[language];
  const termsDetails: DetailWords = {
    day: (day: string) => terms.since(format.day(day)),
    ...each(TERMS_FIELDS, (field) => ({ from, to }: Record<string, string | null>, { currency }) => {
      const values = [from, to].map((value) => describeValue(field, value, currency as string, language, format));
      return rules.change(terms.fields[field], values.join(' → '));
    }),
    currency: () => false,
  };
  const advertiser = (text: string): Phrase => ({ text, href: advertiserPath(text) });
  const adTerms: ActionWords = { subject: ad.subject, details: termsDetails };
  const advertiserTerms: ActionWords = { subject: advertiser, details: termsDetails };
  const dataset: ActionWords = { subject: linkTo('/shop'), details: {} };

  return {
    block: {
      subject: user,
      details: {
        reason: oneOf(blacklistMessages[language].reasons),
        cap: (cap: number) => t.cap(format.count(cap)),
        adId: (id: string) => ({ text: t.ad(id), href: adPath(id) }),
        ip: (ip: string, { clickedAt }) => ({
          text: ip,
          href: withQuery('/clicks', { ip, to: format.date(clickedAt as string) }),
        }),
        clickedAt: (time: string) => t.clickedAt(format.dateTime(time)),
        province: () => false,
        city: (city: string, { province }) => [...new Set([province, city])].join(' '),
        expiresAt,
        correctionId: correction,
      },
    },
    unblock: { subject: user, details: { mistake: () => t.mistake, correctionId: correction } },
    expire: { subject: user, details: { expiresAt } },
    rules_change: {
      subject: () => ({ text: rules.title, href: '/admin/rules#changes' }),
      details: each(
        [...NUMBER_NAMES, ...SWITCH_NAMES, ...LIST_NAMES],
        (name) => (change) => describeRuleChanges({ [name]: change }, language, format),
      ),
    },
    account_create: account,
    account_role: account,
    account_password: account,
    account_delete: account,
    token_create: account,
    token_revoke: account,
    alert_rules_change: {
      subject: () => ({ text: alertMessages[language].rules.title, href: '/admin/alerts' }),
      details: {
        before: () => false,
        after: (after: AlertRules, { before }) => describeAlertChanges(before as AlertRules, after, language),
      },
    },
    webhook_add: webhook,
    webhook_change: webhook,
    webhook_remove: webhook,
    schedule_add: schedule,
    schedule_remove: schedule,
    file_import: {
      subject: linkTo('/admin/import'),
      details: {
        bytes: formatBytes,
        ...each(TYPED_OPTIONS, (option) => labelled(uploads[option])),
        holds: oneOf(uploads.kinds),
        dateOrder: oneOf(uploads.dateOrders),
        ...each(['again', 'replace'], (option) => (isOn: boolean) => isOn && uploads[option]),
      },
    },
    correction: {
      subject: correction,
      details: {
        kind: (kind: string, { undoBlock }) => !undoBlock && oneOf(corrections.kinds)(kind),
        undoBlock: () => corrections.undoBlock,
      },
    },
    scan_request: { subject: () => ({ text: suspects.title, href: '/admin/suspects' }), details: {} },
    case_void: suspectCase,
    case_dismiss: suspectCase,
    case_reopen: suspectCase,
    kafka_seek: {
      subject: linkTo('/pipeline'),
      details: {
        from: () => false,
        to: (to: number, { from }) => rules.change(t.offset, `${(from as number | null) ?? NO_VALUE} → ${to}`),
        time: (time: string) => t.fromTime(format.dateTime(time)),
      },
    },
    kafka_reread: {
      subject: linkTo('/admin/rejections'),
      details: {
        lines: counted(t.lines),
        ...each(
          ['counted', 'filtered', 'rejected', 'impressions', 'skipped', 'conversions'],
          (name) => (lines: number) => lines > 0 && counted(summaryMessages[language][name])(lines),
        ),
      },
    },
    forget: { details: { clicks: counted(corrections.clicks) } },
    ad_change: ad,
    ad_remove: ad,
    ads_import: {
      subject: () => ({ text: adsMessages[language].title, href: '/admin/ads' }),
      details: {
        ads: counted(adsMessages[language].ads),
        fields: (names: string) => names !== '' && t.columns(names.split(', ').map(oneOf(adFields))),
      },
    },
    month_close: {
      subject: (month) => ({ text: month, href: withQuery('/billing', { month }) }),
      details: { statements: counted(billingMessages[language].statements) },
    },
    ad_move: adTerms,
    ad_terms_change: adTerms,
    ad_terms_remove: adTerms,
    advertiser_terms_change: advertiserTerms,
    advertiser_terms_remove: advertiserTerms,
    advertiser_rename: { subject: advertiser, details: ad.details },
    dataset_add: dataset,
    dataset_remove: dataset,
    task_remove: { subject: plain, details: { source: labelled(t.dataset) } },
    conversion_withdraw: { subject: plain, details: { advertiser: (name: string | null) => name ?? false } },
  };
}

/** The entry holds all the alert rules twice, so this finds the values that differ. */
function describeAlertChanges(before: AlertRules, after: AlertRules, language: Language): string[] {
  const t = alertMessages[language].rules;
  const { change, on, off } = rulesMessages[language];
  const say = (value: unknown): string => (typeof value === 'boolean' ? (value ? on : off) : `${value as number}`);
  const compare = (label: string, from: unknown, to: unknown): string[] =>
    from === to ? [] : [change(label, `${from === undefined ? NO_VALUE : say(from)} → ${say(to)}`)];

  const { cooldownMinutes, ...rules } = after;
  const changes = Object.entries(rules).flatMap(([name, fields]) => {
    const earlier: Record<string, unknown> | undefined = before[name as keyof typeof rules];
    const rule = oneOf(t.names)(name);
    return Object.entries(fields).flatMap(([field, value]) =>
      compare(field === 'enabled' ? rule : `${rule} / ${oneOf(t.fields)(field)}`, earlier?.[field], value),
    );
  });
  return [...changes, ...compare(t.cooldown, before.cooldownMinutes, cooldownMinutes)];
}

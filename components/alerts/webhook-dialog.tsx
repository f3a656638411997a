import { type ReactNode, useState } from 'react';
import { Checkbox, FormDialog, Select, send, TextField, useLanguage, useMessages } from '@/components/ui';
import { CHOSEN_KINDS, SIGNED_KINDS, WEBHOOK_KINDS, type WebhookKind } from '@/lib/alerts';
import { LANGUAGE_NAMES, LANGUAGES } from '@/lib/i18n/language';
import { alertMessages } from '@/lib/messages/alerts';
import type { Webhook } from '@/lib/schemas/alerts';

export const WEBHOOKS_PATH = '/api/v1/webhooks';

const LANGUAGE_OPTIONS = LANGUAGES.map((value) => ({ value, label: LANGUAGE_NAMES[value] }));

interface WebhookDialogProps {
  /** Left out to add one. */
  webhook?: Webhook;
  onSaved: () => Promise<unknown>;
  onClose: () => void;
}

export function WebhookDialog({ webhook, onSaved, onClose }: WebhookDialogProps): ReactNode {
  const { webhooks: t, kinds } = useMessages(alertMessages);
  const pageLanguage = useLanguage();
  const [kind, setKind] = useState<WebhookKind>(webhook?.kind ?? (pageLanguage === 'zh' ? 'dingtalk' : 'slack'));

  const isEmail = kind === 'email';
  const [picksAlerts, setPicksAlerts] = useState(webhook && webhook.alertKinds !== null);
  const picks = picksAlerts ?? isEmail;

  async function save({ name, url, secret, stopSigning, language, ...ticked }: Record<string, string>): Promise<void> {
    const alertKinds = picks ? CHOSEN_KINDS.filter((each) => each in ticked) : null;
    const fields = {
      name,
      language,
      alertKinds,
      url: url || undefined,
      secret: stopSigning ? null : secret || undefined,
    };
    await (webhook
      ? send('PATCH', `${WEBHOOKS_PATH}/${webhook.id}`, fields)
      : send('POST', WEBHOOKS_PATH, { ...fields, kind }));
    await onSaved();
  }

  const newSecretHint = kind === 'generic' ? t.genericSecretHint : t.secretHint;
  return (
    <FormDialog title={webhook ? t.editOne(webhook.name) : t.add} onSubmit={save} onClose={onClose}>
      <TextField label={t.name} name="name" required maxLength={64} defaultValue={webhook?.name} autoComplete="off" />
      <Select
        label={t.kind}
        value={kind}
        disabled={webhook !== undefined}
        options={WEBHOOK_KINDS.map((value) => ({ value, label: t.kinds[value] }))}
        onChange={(event) => setKind(event.target.value as WebhookKind)}
      />
      <TextField
        label={isEmail ? t.recipients : t.url}
        hint={isEmail ? t.recipientsHint : webhook ? t.keepUrl(webhook.host) : t.urlHint}
        name="url"
        type={isEmail ? 'email' : 'url'}
        multiple={isEmail}
        defaultValue={isEmail ? webhook?.host : undefined}
        required={!webhook}
        autoComplete="off"
      />
      {SIGNED_KINDS.includes(kind) && (
        <TextField
          label={t.secret}
          hint={webhook?.signed ? t.keepSecret : newSecretHint}
          name="secret"
          type="password"
          autoComplete="new-password"
        />
      )}
      {webhook?.signed && <Checkbox label={t.stopSigning} name="stopSigning" />}
      <Select
        label={t.language}
        name="language"
        options={LANGUAGE_OPTIONS}
        defaultValue={webhook?.language ?? pageLanguage}
      />
      <Checkbox
        label={t.allAlerts}
        hint={t.allAlertsHint}
        checked={!picks}
        onChange={({ target }) => setPicksAlerts(!target.checked)}
      />
      {picks && (
        <fieldset aria-label={t.chosenAlerts} className="grid gap-2 pl-6 sm:grid-cols-2">
          {CHOSEN_KINDS.map((each) => (
            <Checkbox key={each} label={kinds[each]} name={each} defaultChecked={webhook?.alertKinds?.includes(each)} />
          ))}
        </fieldset>
      )}
    </FormDialog>
  );
}

import { type ReactNode, useState } from 'react';
import {
  Button,
  Checkbox,
  Panel,
  ProblemNotice,
  send,
  TextField,
  useAction,
  useApi,
  useMessages,
  withQuery,
} from '@/components/ui';
import { ALERT_LIMITS } from '@/lib/alerts';
import { alertMessages } from '@/lib/messages/alerts';
import { commonMessages } from '@/lib/messages/common';
import type { AlertRules } from '@/lib/schemas/alert-rules';

const PATH = '/api/v1/alerts/rules';

type RuleName = Exclude<keyof AlertRules, 'cooldownMinutes'>;
type FieldName = keyof typeof alertMessages.en.rules.fields;
type Limit = keyof typeof ALERT_LIMITS;

/** Each rule's numbers, in the order they are shown, with the limits of each. */
const FIELDS: Record<RuleName, [FieldName, Limit][]> = {
  invalidRate: [
    ['percent', 'percent'],
    ['minutes', 'minutes'],
    ['minClicks', 'count'],
  ],
  adSpike: [
    ['factor', 'factor'],
    ['minutes', 'minutes'],
    ['minClicks', 'count'],
  ],
  trafficChange: [
    ['percent', 'fallPercent'],
    ['factor', 'factor'],
    ['delayMinutes', 'delayMinutes'],
  ],
  noClicks: [['minutes', 'quietMinutes']],
  lagGrowing: [
    ['minRecords', 'count'],
    ['minutes', 'minutes'],
  ],
  databaseDown: [['minutes', 'minutes']],
  suspectCase: [['minClicks', 'count']],
  budget: [],
  dailyDigest: [['hour', 'hour']],
};
const RULES = Object.keys(FIELDS) as RuleName[];

export function RulesPanel(): ReactNode {
  const t = useMessages(alertMessages).rules;
  // Not read again on focus: the form keeps what is being typed.
  const query = useApi<AlertRules & { version: string }>(
    PATH,
    { withVersion: true },
    { revalidateOnFocus: false, revalidateOnReconnect: false },
  );
  const [saved, setSaved] = useState(false);
  const common = useMessages(commonMessages);
  const save = useAction(async (form: HTMLFormElement) => {
    await send('PUT', withQuery(PATH, { ifVersion: query.data!.version }), readRules(new FormData(form)));
    await query.reload();
    setSaved(true);
  });

  return (
    <Panel title={t.title} query={query}>
      {(rules) => (
        <form
          key={JSON.stringify(rules)}
          className="flex flex-col gap-4"
          onChange={() => setSaved(false)}
          onSubmit={(event) => {
            event.preventDefault();
            void save.run(event.currentTarget);
          }}
        >
          <div className="grid gap-3 lg:grid-cols-2">
            {RULES.map((name) => (
              <RuleFields key={name} name={name} rule={rules[name]} />
            ))}
          </div>
          <TextField
            label={t.cooldown}
            hint={t.cooldownHint}
            name="cooldownMinutes"
            defaultValue={rules.cooldownMinutes}
            className="max-w-xs"
            {...numberInput('cooldownMinutes')}
          />
          <ProblemNotice
            problem={save.error}
            action={
              save.error?.code === 'changed_meanwhile' && (
                <Button small onClick={() => location.reload()}>
                  {t.reload}
                </Button>
              )
            }
          />
          <div className="flex items-center gap-3">
            <Button type="submit" variant="primary" busy={save.busy}>
              {common.save}
            </Button>
            <span role="status" className="text-good text-[13px]">
              {saved && t.saved}
            </span>
          </div>
        </form>
      )}
    </Panel>
  );
}

interface RuleFieldsProps {
  name: RuleName;
  rule: { enabled: boolean } & Partial<Record<FieldName, number>>;
}

function RuleFields({ name, rule }: RuleFieldsProps): ReactNode {
  const t = useMessages(alertMessages).rules;
  return (
    <fieldset aria-label={t.names[name]} className="flex min-w-0 flex-col gap-3 rounded-lg border p-3">
      <Checkbox label={t.names[name]} hint={t.hints[name]} name={`${name}.enabled`} defaultChecked={rule.enabled} />
      <div className="grid grid-cols-3 gap-2">
        {FIELDS[name].map(([field, limit]) => (
          <TextField
            key={field}
            label={name === 'trafficChange' && field === 'percent' ? t.fallPercent : t.fields[field]}
            name={`${name}.${field}`}
            defaultValue={rule[field]}
            {...numberInput(limit)}
          />
        ))}
      </div>
    </fieldset>
  );
}

function numberInput(limit: Limit): object {
  const [min, max] = ALERT_LIMITS[limit];
  return {
    type: 'number',
    required: true,
    min,
    max,
    step: ['percent', 'fallPercent', 'factor'].includes(limit) ? 'any' : 1,
  };
}

function readRules(form: FormData): object {
  const rules = RULES.map((name) => {
    const numbers = FIELDS[name].map(([field]) => [field, Number(form.get(`${name}.${field}`))]);
    return [name, { enabled: form.has(`${name}.enabled`), ...Object.fromEntries(numbers) }];
  });
  return { ...Object.fromEntries(rules), cooldownMinutes: Number(form.get('cooldownMinutes')) };
}

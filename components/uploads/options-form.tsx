import type { ChangeEvent, ReactNode } from 'react';
import { Button, Checkbox, Panel, type Problem, ProblemNotice, Select, TextField, useMessages } from '@/components/ui';
import { RECORD_KINDS, type RecordKind } from '@/lib/fields';
import { importMessages } from '@/lib/messages/uploads';
import type { UploadOptions } from '@/lib/schemas/uploads';

interface OptionsFormProps {
  options: UploadOptions;
  busy: boolean;
  problem: Problem | undefined;
  onChange(options: UploadOptions): void;
  onCheck(): void;
}

interface Bound {
  label: string;
  value: string;
  onChange(event: ChangeEvent<{ value: string }>): void;
}

const LITERAL = { spellCheck: false, autoCapitalize: 'none', autoComplete: 'off' };

export function OptionsForm({ options, busy, problem, onChange, onCheck }: OptionsFormProps): ReactNode {
  const t = useMessages(importMessages);
  const bind = (name: Exclude<keyof UploadOptions, 'again' | 'replace' | 'holds'>): Bound => ({
    label: t[name],
    value: options[name] ?? '',
    onChange: ({ target }) => onChange({ ...options, [name]: target.value }),
  });
  const isClicks = options.holds !== 'conversions';
  const dateOrders = Object.entries({ '': t.automatic, ...t.dateOrders }).map(([value, label]) => ({ value, label }));

  return (
    <Panel title={t.options} description={t.optionsHint}>
      <form
        className="grid gap-4"
        onSubmit={(event) => {
          event.preventDefault();
          onCheck();
        }}
      >
        <div className="grid gap-4 md:grid-cols-2">
          <TextField
            {...bind('columns')}
            {...LITERAL}
            hint={t.columnsHint}
            placeholder={isClicks ? 'time,-,user,ad' : 'time,-,user,orderId,value'}
          />
          <TextField
            {...bind('map')}
            {...LITERAL}
            hint={isClicks ? t.mapHint : t.conversionMapHint}
            placeholder={isClicks ? 'time=click_time,user=ip,ad=app' : 'orderId=Name,value=Total'}
          />
          {isClicks && (
            <>
              <TextField {...bind('clickWhen')} {...LITERAL} hint={t.clickWhenHint} placeholder="event=tap,open" />
              <TextField
                {...bind('impressionWhen')}
                {...LITERAL}
                hint={t.impressionWhenHint}
                placeholder="event=shown"
              />
            </>
          )}
          <TextField
            {...bind('conversionWhen')}
            {...LITERAL}
            hint={t.conversionWhenHint}
            placeholder={isClicks ? 'event=purchase' : 'status=paid,shipped'}
          />
          {(!isClicks || options.conversionWhen) && (
            <TextField {...bind('valueUnit')} {...LITERAL} hint={t.valueUnitHint} inputMode="decimal" />
          )}
          <TextField {...bind('adId')} {...LITERAL} hint={t.adIdHint} />
          <TextField {...bind('anonymousUser')} {...LITERAL} hint={t.anonymousUserHint} />
          {isClicks && <TextField {...bind('costUnit')} {...LITERAL} hint={t.costUnitHint} inputMode="decimal" />}
        </div>
        <div className="grid gap-4 md:grid-cols-3">
          <TextField {...bind('timeFormat')} {...LITERAL} hint={t.timeFormatHint} placeholder="yyMMddHH" />
          <TextField {...bind('timeZone')} {...LITERAL} hint={t.timeZoneHint} placeholder="UTC" />
          <TextField {...bind('timeShift')} {...LITERAL} hint={t.timeShiftHint} placeholder="-8h" />
          <Select {...bind('dateOrder')} options={dateOrders} />
          <TextField {...bind('encoding')} {...LITERAL} placeholder={t.automatic} />
          <TextField {...bind('sheet')} {...LITERAL} placeholder={t.automatic} />
          <Select
            label={t.holds}
            value={options.holds ?? 'clicks'}
            options={RECORD_KINDS.map((value) => ({ value, label: t.kinds[value] }))}
            onChange={({ target }) => onChange({ ...options, holds: target.value as RecordKind })}
          />
        </div>
        <ProblemNotice problem={problem} />
        <div className="flex flex-wrap items-center justify-between gap-4">
          {(['replace', 'again'] as const).map((name) => (
            <Checkbox
              key={name}
              label={t[name]}
              hint={name === 'again' && !isClicks ? t.conversionAgainHint : t[`${name}Hint`]}
              checked={options[name] ?? false}
              onChange={({ target }) => onChange({ ...options, again: false, replace: false, [name]: target.checked })}
            />
          ))}
          <Button type="submit" busy={busy}>
            {t.check}
          </Button>
        </div>
      </form>
    </Panel>
  );
}

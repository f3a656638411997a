import { ZoomIn } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Popover, Select, useMessages } from '@/components/ui';
import { trendsMessages } from '@/lib/messages/dashboard';

const MOST_OPTIONS = 100;

interface ZoomMenuProps {
  times: number[];
  formatTime: (time: number) => string;
  onZoom: (first: number, last: number) => void;
}

/** What a drag across the chart does, for a finger or a keyboard. */
export function ZoomMenu({ times, formatTime, onZoom }: ZoomMenuProps): ReactNode {
  const t = useMessages(trendsMessages);
  const step = Math.ceil(times.length / MOST_OPTIONS);
  const options = times
    .filter((_, index) => index % step === 0 || index === times.length - 1)
    .map((time) => ({ value: String(time), label: formatTime(time) }));
  return (
    <Popover button={{ small: true, icon: ZoomIn, children: t.zoom, disabled: times.length < 3 }}>
      {(close) => (
        <form
          className="grid w-52 gap-3 p-2"
          onSubmit={(event) => {
            event.preventDefault();
            const ends = [...new FormData(event.currentTarget).values()].map(Number);
            onZoom(Math.min(...ends), Math.max(...ends));
            close();
          }}
        >
          <Select
            label={t.zoomFrom}
            name="first"
            options={options}
            defaultValue={options[options.length >> 1]?.value}
          />
          <Select label={t.zoomTo} name="last" options={options} defaultValue={options.at(-1)?.value} />
          <Button type="submit" variant="primary">
            {t.zoomIn}
          </Button>
        </form>
      )}
    </Popover>
  );
}

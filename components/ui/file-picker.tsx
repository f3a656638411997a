import clsx from 'clsx';
import { FileText, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { useMessages } from '@/components/hooks/use-messages';
import { commonMessages } from '@/lib/messages/common';

interface FilePickerProps {
  label: string;
  hint?: ReactNode;
  accept?: string;
  disabled?: boolean;
  file: File | null | undefined;
  onPick: (file: File) => void;
}

/** The browser's own file input lies unseen over the box, so clicking, dropping and the keyboard all work. */
export function FilePicker({ label, hint, accept, disabled, file, onPick }: FilePickerProps): ReactNode {
  const t = useMessages(commonMessages);
  const Icon = file ? FileText : Upload;
  return (
    <div
      className={clsx(
        'border-line-strong relative flex min-w-0 items-center gap-3 rounded-lg border border-dashed p-4',
        'outline-accent has-focus-visible:outline-2',
        disabled ? 'opacity-60' : 'hover:bg-page',
      )}
    >
      <Icon className="text-muted size-5" />
      <div className="min-w-0">
        <div className="font-medium">{label}</div>
        <div className="text-muted truncate text-[13px]">
          <span className="text-accent">{file?.name ?? t.chooseFile}</span> {!file && t.orDrop}
        </div>
        {hint && <div className="text-muted mt-1 text-xs">{hint}</div>}
      </div>
      <input
        type="file"
        aria-label={label}
        accept={accept}
        disabled={disabled}
        className="absolute inset-0 size-full cursor-pointer opacity-0"
        onChange={({ target }) => {
          if (target.files?.[0]) onPick(target.files[0]);
          // Or picking the same file again, once mended, would go unnoticed.
          target.value = '';
        }}
      />
    </div>
  );
}

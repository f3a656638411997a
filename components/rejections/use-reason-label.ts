import { useMessages } from '@/components/ui';
import { rejectionMessages } from '@/lib/messages/rejections';

/** A reason that has no translation shows as its code. */
export function useReasonLabel(): (reason: string) => string {
  const { reasons } = useMessages(rejectionMessages);
  return (reason) => (Object.hasOwn(reasons, reason) ? reasons[reason as keyof typeof reasons] : reason);
}

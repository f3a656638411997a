import { redirect } from 'next/navigation';
import { CLICKS_PATH } from '@/lib/click-log';

/** The address that the Clicks page had while it showed only one user or IP. It opened on the last seven days. */
export default async function Page({
  searchParams,
}: {
  searchParams: Promise<Record<string, string>>;
}): Promise<never> {
  const given = await searchParams;
  const days = given.range || given.from || given.to ? undefined : { range: '7d' };
  redirect(`${CLICKS_PATH}?${new URLSearchParams({ ...given, ...days })}`);
}

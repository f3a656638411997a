export { TrendsPage as default } from '@/components/trends/trends-page';

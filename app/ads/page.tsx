export { BreakdownPage as default } from '@/components/breakdown/breakdown-page';

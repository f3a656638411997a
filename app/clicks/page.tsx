export { ClicksPage as default } from '@/components/click-log/clicks-page';

export { BillingPage as default } from '@/components/billing/billing-page';

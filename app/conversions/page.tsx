export { ConversionsPage as default } from '@/components/conversions/conversions-page';

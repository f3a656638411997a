export { ImportPage as default } from '@/components/uploads/import-page';

export { RegionsPage as default } from '@/components/regions/regions-page';

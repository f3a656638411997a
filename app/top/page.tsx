export { TopPage as default } from '@/components/top/top-page';

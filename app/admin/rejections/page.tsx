export { RejectionsPage as default } from '@/components/rejections/rejections-page';

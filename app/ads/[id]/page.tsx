export { AdPage as default } from '@/components/ads/ad-page';

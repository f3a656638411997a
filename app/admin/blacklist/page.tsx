export { BlacklistPage as default } from '@/components/blacklist/blacklist-page';

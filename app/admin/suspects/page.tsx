export { SuspectsPage as default } from '@/components/suspects/suspects-page';

export { WallPage as default } from '@/components/overview/wall-page';

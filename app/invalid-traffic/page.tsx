export { InvalidTrafficPage as default } from '@/components/invalid-traffic/invalid-traffic-page';

export { CorrectionsPage as default } from '@/components/corrections/corrections-page';

export { PipelinePage as default } from '@/components/pipeline/pipeline-page';

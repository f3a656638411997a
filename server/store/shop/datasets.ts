import type { Dataset } from '@/lib/shop/task';
import type { Session } from '@/server/store/session';

interface DatasetRecord {
  id: string;
  name: string;
  files: string;
  createdAt: bigint;
}

function toDataset({ id, name, files, createdAt }: DatasetRecord): Dataset {
  return { datasetId: id, name, files: JSON.parse(files), createdAt: new Date(Number(createdAt)).toISOString() };
}

export async function addDataset(db: Session, dataset: Omit<Dataset, 'createdAt'>): Promise<Dataset> {
  const { datasetId: id, name, files } = dataset;
  const data = { id, name, files: JSON.stringify(files), createdAt: Date.now() };
  return toDataset(await db.models.shopDataset.create({ data }));
}

/** Newest first. */
export async function listDatasets(db: Session): Promise<Dataset[]> {
  return (await db.models.shopDataset.findMany({ orderBy: { createdAt: 'desc' } })).map(toDataset);
}

export async function findDataset(db: Session, id: string): Promise<Dataset | null> {
  const record = await db.models.shopDataset.findUnique({ where: { id } });
  return record && toDataset(record);
}

export async function deleteDataset(db: Session, id: string): Promise<void> {
  await db.models.shopDataset.deleteMany({ where: { id } });
}

import { Problem } from './request';

/** Posts a file and tells how far it has got, which fetch cannot. Rejects with a Problem. */
export function sendFile<Answer>(
  path: string,
  file: Blob | FormData,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open('POST', path);
    request.responseType = 'json';
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / (total || 1));
    request.onloadend = () => {
      const { status, statusText, response } = request;
      if (status === 200) resolve(response as Answer);
      else
        reject(
          new Problem(
            response?.code ?? (status ? 'failed' : 'unreachable'),
            response?.detail ?? `${status} ${statusText}`,
            status,
            response?.detailZh,
          ),
        );
    };
    signal.addEventListener('abort', () => request.abort());
    request.send(file);
  });
}
